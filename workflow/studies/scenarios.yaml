# The methods off the paper's grid: one point for each way in which real samples differ from it, and two
# set-ups for which others have published figures. docs/scenarios.md has the keywords and the sources.
seed: 2015
trials: 50
stored: scenarios
shard_size: 250
figures: {style: ieee-page}
methods:  # each with its default options throughout, so hsnld always allows for a tenth of outliers
  - scs-cpf-published
  - scs-cpf
  - anm
  - mc-pwgd
  - sbl-varpro
  - hsnld
  - nomp
  - valse
  - ogsbi
  - emac
  - pgd
  - fiht
  - miaa
  - cp-reg
  - {name: spectral-gp, trials: 3}
  - {name: superfast-lse, trials: 3}
  - {name: anm-published, trials: 3}
  - {name: shgd, trials: 3}
  - {name: spice, trials: 3}
  - {name: ist, trials: 3}
  - {name: pocs, trials: 3}
  - {name: cadzow, trials: 3}
  - {name: janssen, trials: 3}
  - {name: linear, trials: 3}
  - {name: omp, trials: 3}
  - {name: basis-pursuit, trials: 3}
  - {name: cp-als, trials: 3}
  - {name: hm-irls, trials: 3}
  - {name: nomp-published, trials: 3}
  - {name: ogsbi-published, trials: 3}
  - {name: pgd-published, trials: 3}
  - {name: fiht-published, trials: 3}
  - {name: valse-published, trials: 2}
  - {name: ram, trials: 2}
  - {name: cpgd, trials: 2}
  - {name: cp-gibbs, trials: 2}
  # The subspace methods take no gaps.
  - {name: music, experiments: [deepfreq]}
  - {name: esprit, experiments: [deepfreq]}
  - {name: matrix-pencil, experiments: [deepfreq]}

experiments:
  decay:
    <<: &mixed {scenario: mixed, N: 127, metrics: [covered]}
    K: 6
    M: 32
    snr_db: 30
    decay_time: 63.5  # from N/2
    decay_ratio: 6  # down to N/12
  outliers: {<<: *mixed, K: 5, M: 64, snr_db: 60, outliers: 6, outlier_size: 5}
  long_gap: {<<: *mixed, K: 5, M: 40, snr_db: 25, sampling: gap}
  poisson_gap: {<<: *mixed, K: 5, M: 32, snr_db: 25, sampling: poisson-gap}
  coprime: {<<: *mixed, K: 5, M: 32, snr_db: 25, sampling: coprime}  # the multiples of 7 and 8
  low_snr: {<<: *mixed, K: 5, M: 40, snr_db: 5}
  many_lines: {<<: *mixed, K: 12, M: 50, snr_db: 15}
  wide_range: {<<: *mixed, K: 5, M: 40, snr_db: 70, magnitudes: equal, range_db: 60}
  coloured_noise: {<<: *mixed, K: 5, M: 64, snr_db: 15, correlation: 0.9}
  quantised: {<<: *mixed, K: 5, M: 64, snr_db: 30, bits: 3}
  deepfreq:
    {scenario: deepfreq, snr_db: [0, 10, 20, 30], metrics: [missed-by-strongest, missed-lines, covered]}
  close_pair:
    scenario: mixed
    N: 127
    K: [10, 12, 14, 15, 16, 17, 18]
    M: 65
    magnitudes: hankel
    pair: 1.0e-4
    methods: [emac, anm, scs-cpf, nomp, sbl-varpro]
    metrics: [exact]
