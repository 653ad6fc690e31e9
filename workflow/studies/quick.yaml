# The default: the first trials of the paper study, on every other row and column of its grid.
extends: paper
trials: 10
shard_size: 400
methods: [scs-cpf-published, anm, mc-pwgd, scs-cpf, {name: anm-published, experiments: [rsnr_snr, rsnr_m]}]
experiments:
  phase: {kind: phase, N: 127, K: {from: 3, to: 43, step: 4}, M: {from: 20, to: 86, step: 6}}
  rsnr_snr: {kind: rsnr, N: 127, K: 3, M: 25, snr_db: {from: 0, to: 50, step: 10}, trials: 15}
  rsnr_m: {kind: rsnr, N: 127, K: 3, M: {from: 15, to: 55, step: 10}, snr_db: 40, trials: 15}
  solvers:
    kind: agreement
    N: 127
    K: 3
    M: 62
    snr_db: [20, .inf]
    trials: 1
    methods: [anm, {name: anm, label: anm-cvxpy, options: {solver: cvxpy, tol: 1e-7}}]
