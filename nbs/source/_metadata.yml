# The source would crowd the guides out of the site's search.
search: false
