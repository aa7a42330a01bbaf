"""Pure functions from numbers to lines of text. They name inks; the stylesheets colour them."""
