"""The parts of a result, each a heading, a sentence and a picture. The page and the report both show them."""
