"""How students turn true preferences into reported lists."""
