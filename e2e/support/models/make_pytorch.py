import torch
from cases import folder, picture, record, rows

SOURCE = """
import torch

class PyTorchModel(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.layers = torch.nn.Sequential(torch.nn.Linear(4, 8), torch.nn.Dropout(), torch.nn.Linear(8, 2))

    def forward(self, x):
        return self.layers(x).softmax(1)
"""
torch.manual_seed(7)
torch.set_grad_enabled(False)
exec(SOURCE)
model = globals()["PyTorchModel"]()

(folder("weights") / "network.py").write_text(SOURCE)
torch.save(model.state_dict(), folder("weights") / "weights.pt")
(folder("logged/data") / "network.py").write_text(SOURCE)
(folder("logged") / "MLmodel").write_text("flavors: {pytorch: {model_data: data}}\n")
torch.save(model, folder("logged/data") / "model.pth")
for name in ("weights", "logged"):
    record(name, rows, predict=model.eval()(torch.tensor(rows).float()))
    record(name, rows.astype(int), predict=model(torch.tensor(rows.astype(int)).float()))

vision = torch.nn.Sequential(torch.nn.Conv2d(3, 2, 3), torch.nn.Flatten())
sent, pixels = picture()
planes = torch.tensor(pixels).permute(0, 3, 1, 2)
torch.save(vision, folder("vision") / "vision.pt")
record("vision", [sent], predict=vision(planes))
