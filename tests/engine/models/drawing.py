"""Models at random slider positions, with the ends of each range well represented."""

import numpy as np


def slider_positions(model_class, count, seed=0):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        yield model_class(
            **{
                p.name: rng.uniform(*p.slider) if rng.random() < 0.6 else p.slider[rng.integers(2)]
                for p in model_class.parameters()
            }
        )
