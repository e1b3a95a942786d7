//! Block diagrams and fault trees as flat lists of parts, which is how the Python package gives them.
