"""The API's messages, built from its descriptors so that no version of protobuf is required."""

from typing import Any, TypeAlias

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from ._files import api_description

Message: TypeAlias = Any

# A pool of its own, as the default one may hold a user's stubs of another version.
_POOL = descriptor_pool.DescriptorPool()
_FILES = descriptor_pb2.FileDescriptorSet.FromString(api_description()).file
for _file in _FILES:
    _POOL.Add(_file)
# All are kept: protobuf 4 crashes once a class that is in use has been collected.
_CLASSES = message_factory.GetMessageClassesForFiles([file.name for file in _FILES], _POOL)

SERVICE = _POOL.FindServiceByName("leastaction.v1.LeastActionService")


def message_class(name: str) -> Any:
    return _CLASSES[name if "." in name else f"leastaction.v1.{name}"]


def enum_words(message: Message, field: str) -> str:
    """VERDICT_LAW_FOUND is "LAW FOUND". A value from a newer server is "UNSPECIFIED"."""
    values = message.DESCRIPTOR.fields_by_name[field].enum_type.values_by_number
    prefix = values[0].name.removesuffix("UNSPECIFIED")
    name: str = values.get(getattr(message, field), values[0]).name
    return name.removeprefix(prefix).replace("_", " ")


def enum_choices(enum: str) -> dict[str, int]:
    """The numbers by the words that the command line takes, such as "sparse"."""
    values = _POOL.FindEnumTypeByName(f"leastaction.v1.{enum}").values
    return {v.name.partition("_")[2].lower(): v.number for v in values if v.number}
