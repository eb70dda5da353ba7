"""What a network's classes are called."""

import ast
from collections.abc import Mapping, Sequence

from vot_tracking.errors import ParameterError

_COCO = """
person,bicycle,car,motorcycle,airplane,bus,train,truck,boat,traffic light,fire hydrant,stop sign,
parking meter,bench,bird,cat,dog,horse,sheep,cow,elephant,bear,zebra,giraffe,backpack,umbrella,
handbag,tie,suitcase,frisbee,skis,snowboard,sports ball,kite,baseball bat,baseball glove,skateboard,
surfboard,tennis racket,bottle,wine glass,cup,fork,knife,spoon,bowl,banana,apple,sandwich,orange,
broccoli,carrot,hot dog,pizza,donut,cake,chair,couch,potted plant,bed,dining table,toilet,tv,laptop,
mouse,remote,keyboard,cell phone,microwave,oven,toaster,sink,refrigerator,book,clock,vase,scissors,
teddy bear,hair drier,toothbrush
"""
COCO = tuple(name.strip() for name in _COCO.split(","))


def class_names(count: int, given: Sequence[str], metadata: Mapping[str, str]) -> Sequence[str]:
    """The `given` names, else those in the model's metadata, else COCO's for 80, else numbers."""
    if metadata.get("task", "detect") != "detect":
        raise ParameterError(f"onnx.model is a {metadata['task']} model; export one for detection")
    if given and len(given) != count:
        raise ParameterError(
            f"onnx.class_names has {len(given)} names for the model's {count} classes"
        )
    if given:
        return given
    try:
        stored = ast.literal_eval(metadata["names"])
        return [str(stored[index]) for index in range(count)]
    except (LookupError, ValueError, TypeError, SyntaxError):
        return COCO if count == len(COCO) else [str(index) for index in range(count)]
