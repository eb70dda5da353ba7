"""What classes are called."""

from collections.abc import Sequence

PEOPLE_NAMES = ("person", "pedestrian")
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


_VOC = """
background,aeroplane,bicycle,bird,boat,bottle,bus,car,cat,chair,cow,diningtable,dog,horse,motorbike,
person,pottedplant,sheep,sofa,train,tvmonitor
"""
VOC = tuple(name.strip() for name in _VOC.split(","))
"""As MobileNet-SSD numbers them, with the background first."""
_GROUPS = {
    "people": "person pedestrian cyclist",
    "animals": "bird cat dog horse sheep cow elephant bear zebra giraffe",
    "vehicles": "bicycle car motorcycle motorbike bus train truck van",
}
GROUPS = {group: frozenset(names.split()) for group, names in _GROUPS.items()}
"""What moves about on the ground."""
USUAL_NAMES = frozenset(COCO).union(VOC, *GROUPS.values(), ["trailer"])


def spelt_out(names: Sequence[str]) -> Sequence[str]:
    """The names themselves, or those of a data set if that is all that is named."""
    known: dict[tuple[str, ...], Sequence[str]] = {("coco",): COCO, ("voc",): VOC}
    return known.get(tuple(name.lower() for name in names), names)
