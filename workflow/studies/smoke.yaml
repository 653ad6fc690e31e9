# A few trials of the paper study, to show that everything runs.
extends: paper
trials: 2
methods: [scs-cpf, anm, mc-pwgd]
experiments:
  phase: {kind: phase, N: 127, K: [3, 9, 15, 27], M: [26, 44, 62, 80]}
  rsnr_snr: {kind: rsnr, N: 127, K: 3, M: 25, snr_db: [10, 25, 40]}
  rsnr_m: {kind: rsnr, N: 127, K: 3, M: [20, 40, 60], snr_db: 40}
