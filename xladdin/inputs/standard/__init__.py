"""Tables as they were typed to their one standard form, with a note for each thing assumed."""
