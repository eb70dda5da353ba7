"""The parameters of the `onnx` detector."""

from dataclasses import dataclass

from vot_tracking.detection.onnx.decoding import FAMILIES
from vot_tracking.parameters import Parameters, parameter


@dataclass(frozen=True)
class OnnxParameters(Parameters):
    """The `onnx` group."""

    model: str = parameter(
        "", "An ONNX file, or the name of one in VOT_MODELS or the cache; empty for yolox_nano."
    )
    classes: tuple[str, ...] = parameter(
        (), "The classes to keep: names, numbers, people, animals, vehicles; empty for all."
    )
    class_names: tuple[str, ...] = parameter(
        (), "The model's classes in order, or coco or voc; by default its own names, or COCO's."
    )
    min_score: float = parameter(
        0.1, "Weaker boxes are dropped. Keep it low: they continue tracks.", limits=(0.001, 1)
    )
    max_overlap: float = parameter(
        0.6, "Of two boxes of a class with a greater IoU, the weaker is dropped.", limits=(0, 1)
    )
    input_size: int = parameter(
        640, "The input's side, if the model does not fix it.", unit="px", limits=(32, 4096)
    )
    runtime: str = parameter(
        "auto",
        "What runs the model; auto prefers ONNX Runtime where it is installed.",
        choices=("auto", "opencv", "onnxruntime"),
    )
    family: str = parameter(
        "auto",
        "How the model is fed and read; auto tells by its output.",
        choices=("auto", *FAMILIES),
    )
    provider: str = parameter(
        "auto", "ONNX Runtime's provider, such as cpu, cuda or tensorrt; auto takes its best."
    )
    threads: int = parameter(2, "How many processor threads run the model.", limits=(1, 256))
