# The error of the frequencies against the Cramér-Rao bound, as papers draw it. The lines are at least two
# Fourier bins apart and their magnitudes lie within 6 dB, so no single trial decides the error or the bound.
seed: 2015
trials: 10
stored: frequency
shard_size: 250
figures: {style: ieee-page}
metrics: [frequency-rmse]
methods:
  - sbl-varpro
  - scs-cpf-published
  - scs-cpf
  - anm-published
  - mc-pwgd
  - nomp
  - valse
  - superfast-lse
  - ogsbi
  - pgd
  - miaa
  - spice
  # The subspace methods take no gaps.
  - {name: music, experiments: [complete]}
  - {name: esprit, experiments: [complete]}
  - {name: matrix-pencil, experiments: [complete]}

experiments:
  complete: &complete
    kind: rsnr
    scenario: mixed
    N: 64
    K: 3
    M: 64
    snr_db: [-5, -2.5, 0, 2.5, 5, 7.5, 10, 15, 20, 30]
    magnitudes: equal
    range_db: 6
    min_separation: 2
  gaps: {<<: *complete, M: 32}
