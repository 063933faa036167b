Place[] corners  # the first is not repeated at the end
