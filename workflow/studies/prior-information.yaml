# What a wrong model order or a wrong noise level costs the methods that are told them. Every point of an
# experiment has the same samples: only what the method is told changes.
seed: 2015
trials: 50
stored: prior-information
shard_size: 250
figures: {style: ieee-page}
methods: [mc-pwgd, pgd, fiht, shgd, hsnld, hm-irls, cadzow, cp-als, ogsbi]

experiments:
  wrong_order:  # from K - 2 to 2K
    <<: &signals {scenario: mixed, N: 127, K: 5, M: 50, snr_db: 20, magnitudes: hankel, min_separation: 1.5}
    order_error: [-2, -1, 0, 1, 2, 5]
  wrong_noise:  # the variance; so the standard deviation is from a tenth to ten times the true one
    <<: *signals
    noise_factor: [0.01, 0.1, 0.3, 1, 3, 10, 100]
    methods: [anm, anm-published, ram, emac, basis-pursuit, cp-reg, nomp, omp]
