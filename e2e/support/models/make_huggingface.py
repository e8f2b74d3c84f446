"""Small models with random weights, saved as any trained one is."""

import json

import transformers
from cases import record, tensor
from tokenizers import Tokenizer, models, pre_tokenizers

transformers.set_seed(7)
words = ["[UNK]", "[PAD]", "the", "film", "was", "good", "bad", "very"]
inner = Tokenizer(models.WordLevel({word: index for index, word in enumerate(words)}, "[UNK]"))
inner.pre_tokenizer = pre_tokenizers.Whitespace()
tokenizer = transformers.PreTrainedTokenizerFast(tokenizer_object=inner, unk_token="[UNK]", pad_token="[PAD]")
size = {"vocab_size": len(words), "hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 2}
texts = ["the film was very good", "bad"]


def saved(name, model, task):
    model.save_pretrained(name)
    tokenizer.save_pretrained(name)
    return transformers.pipeline(task, name, device="cpu")


config = transformers.BertConfig(**size, initializer_range=0.5)
classify = saved("classifier", transformers.BertForSequenceClassification(config), "text-classification")
record("classifier", [tensor(texts)], output=[json.dumps(classify(text)) for text in texts])

config = transformers.GPT2Config(**size, initializer_range=0.5, bos_token_id=1, eos_token_id=1)
write = saved("writer", transformers.GPT2LMHeadModel(config), "text-generation")
options = {"max_new_tokens": 5, "do_sample": False}
written = [write(text, **options)[0]["generated_text"] for text in texts]
record("writer", [tensor(texts)], parameters=options, text_output=written)
