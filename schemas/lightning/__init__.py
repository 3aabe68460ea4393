"""The lightning that a study is given."""
