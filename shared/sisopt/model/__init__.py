"""Internal: the plant in the words of the field, with defaults applied and names resolved.

Everything here is frozen and knows nothing of protobuf; `sisopt.wire` converts. Durations are in
hours and rates per hour, a share lies between 0 and 1, and None is a figure that is not known.
A field that has the name of one in `proto/sisopt/v1` means the same, and is documented there.
docs/glossary.md defines the terms.
"""
