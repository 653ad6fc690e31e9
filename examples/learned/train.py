"""Train the method `learned-order`, in about a minute. Then rank it against the stored rivals:

cd examples/learned
python train.py
linespec run --config study=field methods=learned-order
"""

import argparse

import joblib
import numpy as np
from methods.learned_order import TRAINING_SEEDS, WEIGHTS, greedy_path
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import linespec

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument("--count", type=int, default=3000, help="the number of training problems")
count = parser.parse_args().count

examples, labels = [], []
for problem in linespec.training_problems("field", count=count, seed=TRAINING_SEEDS[0]):
    values = problem.values / np.sqrt(np.mean(abs(problem.values) ** 2))  # as @at_unit_power does
    for omegas, features in greedy_path(values, problem.indices, problem.length):
        examples.append(features)
        labels.append(len(omegas) < problem.order)  # is another line left?
        if len(omegas) > problem.order:
            break

network = make_pipeline(StandardScaler(), MLPClassifier((32, 32), early_stopping=True, random_state=0))
network.fit(examples, labels)
joblib.dump(network, WEIGHTS)
print(f"Trained on {len(labels):,} decisions from {count:,} problems. The weights are in {WEIGHTS}.")
