"""The `uncertain` tables of a model file: the marks of a study, as data."""
