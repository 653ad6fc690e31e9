seed: 7
trials: 2
methods: [mine, {name: pgd, options: {max_iter: 50}}]
experiments:
  noise: {kind: rsnr, N: 16, K: 1, M: 12, snr_db: [20, 40]}
  tone: {scenario: tone, N: 16}
