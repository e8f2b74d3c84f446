def emphasised(word):
    return word.upper() + "!"
