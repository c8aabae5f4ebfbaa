"""Reading the arguments of ``Problem`` and ``Group``, in every shape that users give them."""
