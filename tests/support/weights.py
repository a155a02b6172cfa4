from analytics.universe.weight_text import read_weights


def parse_weights(text, names):
    """The numbers in a text, by name, before anything scales them."""
    return {name: weight.value for name, weight in read_weights(text, names)}
