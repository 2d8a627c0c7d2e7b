"""HiGHS in process, or any other solver through PuLP, behind one interface."""
