apiVersion: slipway/v1
kind: Pipeline
metadata:
  name: retrain
spec:
  description: Tunes a classifier of handwritten digits, and serves the best one if it is good enough.
  source: .
  params:
    penalties:
      type: list
      default: [0.1, 1, 10]
      description: The values of C to try.
    min_accuracy:
      type: number
      default: 0.95
      description: The held-out accuracy below which nothing is registered.
  steps:
    prepare:
      run: python prepare.py
      source: [prepare.py] # Its only code, so an edit to another script leaves its cached result valid.
      outputs: [train.npz, holdout.npz]
      cache: true
    fit:
      forEach: ${{ params.penalties }}
      run: python fit.py --penalty "$PENALTY"
      source: [fit.py]
      env:
        PENALTY: ${{ item }}
      inputs:
        train.npz: prepare.train.npz
      outputs: [model, score.json]
      cache: true
    pick:
      run: python pick.py
      source: [pick.py]
      inputs:
        models: fit.model
        scores: fit.score.json
        holdout.npz: prepare.holdout.npz
      outputs: [model, accuracy.json, report.md]
      cache: true
    register:
      when: ${{ steps.pick.outputs.accuracy >= params.min_accuracy }}
      registerModel:
        model: digits-svm
        from: pick.model
        aliases: [champion]
    deploy:
      deploy:
        name: digits-svm
        modelUri: ${{ steps.register.outputs.uri }}
