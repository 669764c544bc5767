"""Makes gdb show what the library's datatypes hold. `-g` embeds this file in the program."""

import gdb


def name_of(type):
    return (type.strip_typedefs().tag or "").partition("(")[0]


def arguments_of(type):
    """The types in a name such as `Map(String, Vector(Int))`. No field of a table or a list leads to them."""
    arguments, depth = [""], 0
    for character in type.tag.partition("(")[2][:-1]:
        depth += (character == "(") - (character == ")")
        if character == "," and depth == 0:
            arguments.append("")
        else:
            arguments[-1] += character
    return (type_named(argument.strip()) for argument in arguments)


def type_named(name):
    for keyword in ("struct ", "enum "):
        try:
            return gdb.lookup_type(keyword + name)
        except gdb.error:
            pass
    return gdb.lookup_type(name)


def object_at(address, type):
    return gdb.Value(address).cast(type.pointer()).dereference()


def aligned(offset, *types):
    alignment = max(1, *(type.alignof for type in types))
    return (offset + alignment - 1) // alignment * alignment


class Text:
    def __init__(self, start, size):
        self.start, self.size = start.cast(gdb.lookup_type("char").pointer()), size

    def display_hint(self):
        return "string"

    def to_string(self):
        return self.start.lazy_string("utf-8", self.size) if self.size > 0 else ""


class Collection:
    """`elements` is called for an iterator. That of a map gives each key and then its data."""

    def __init__(self, value, size, elements, hint="array"):
        self.name, self.size, self.elements, self.hint = name_of(value.type), int(size), elements, hint

    def display_hint(self):
        return self.hint

    def to_string(self):
        return f"{self.name} of {self.size}"

    def children(self):
        parts = self.size * (2 if self.hint == "map" else 1)
        return ((f"[{index}]", element) for index, element in zip(range(parts), self.elements()))


class Holder:
    def __init__(self, word, held=None):
        self.word, self.held = word, held

    def to_string(self):
        return self.word

    def children(self):
        return [] if self.held is None else [("value", self.held)]

    def display_hint(self):
        return "array"


def string(value):
    return Text(value["_data"], int(value["_size"]))


def string_ref(value):
    begin, end = (object_pointer(value[field]) for field in ("begin", "end"))
    return Text(begin, int(end) - int(begin))


def object_pointer(value):
    while value.type.strip_typedefs().code == gdb.TYPE_CODE_STRUCT:
        value = value[value.type.fields()[0]]
    return value


def optional(value):
    state = value["_state"]
    return Holder("some", state["some"]) if str(state["alive"]) == "some" else Holder("none")


def box(value):
    return Holder("Box", value["_boxed"].dereference()) if int(value["_boxed"]) else Holder("empty Box")


def pairs(elements):
    return (pair[field] for pair in elements for field in pair.type.fields())


def collection(value, size, elements, is_map):
    if is_map:
        return Collection(value, size, lambda: pairs(elements()), "map")
    return Collection(value, size, elements)


def contiguous(field=None, is_map=False):
    def printer(value):
        vector = value[field] if field else value
        first, size = vector["_first"], int(vector["_size"])
        return collection(value, size, lambda: (first[index] for index in range(size)), is_map)

    return printer


def deque(value):
    slots = value["_ring"]["_slots"]
    capacity, head, size = (int(value["_ring"][field]) for field in ("_capacity", "_head", "_size"))
    return Collection(value, size, lambda: (slots[(head + index) % max(capacity, 1)] for index in range(size)))


def linked_list(value):
    link, type = value["_sentinel"], next(arguments_of(value.type))

    def elements(link=link):
        while True:
            link = link["next"]
            yield object_at(int(link) + aligned(link.type.target().sizeof, type), type)

    return Collection(value, value["_size"], elements)


def is_sanitized():
    try:
        return gdb.parse_and_eval("&__asan_init") is not None
    except gdb.error:
        return False


def pool_addresses(pool, size):
    """See `std/internal/containers/entryPool.spr`."""
    view, word = pool["view"], gdb.lookup_type("long")
    is_boxed = is_sanitized()
    stride = 2 * word.sizeof if is_boxed else max(size, pool["_lastFreed"].type.sizeof)
    for number in range(int(pool["_start"]), int(pool["_end"])):
        if int(view["_liveBits"][number // 64]) >> number % 64 & 1:
            chunk = number.bit_length() - 1
            address = int(view["_chunks"][chunk]["bytes"]) + (number - (1 << chunk)) * stride
            yield int(object_at(address + word.sizeof, word)) if is_boxed else address


def hash_set(value):
    pool, key = value["_entries"], next(arguments_of(value.type))
    return Collection(value, pool["count"], lambda: (object_at(it, key) for it in pool_addresses(pool, key.sizeof)))


def hash_map(value):
    pool, arguments = value["_entries"], arguments_of(value.type)
    key, data = next(arguments), next(arguments)
    offset = aligned(key.sizeof, data)

    def elements():
        for address in pool_addresses(pool, aligned(offset + data.sizeof, key, data)):
            yield object_at(address, key)
            yield object_at(address + offset, data)

    return Collection(value, pool["count"], elements, "map")


PRINTERS = {
    "Array": contiguous("_items"),
    "Box": box,
    "ContiguousMemoryRange": contiguous(),
    "Deque": deque,
    "List": linked_list,
    "Map": hash_map,
    "Optional": optional,
    "Set": hash_set,
    "SortedMap": contiguous("_elements", is_map=True),
    "SortedSet": contiguous("_elements"),
    "String": string,
    "StringRef": string_ref,
    "Vector": contiguous(),
}


def sparrow(value):
    printer = PRINTERS.get(name_of(value.type))
    try:
        return printer and printer(value)
    except gdb.error:
        # A program's own `Vector` has other fields, and is shown as they are.
        return None


(gdb.current_objfile() or gdb).pretty_printers.append(sparrow)
