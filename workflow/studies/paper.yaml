# The experiments of Fang, Yang and Li at full size, and their claims.
seed: 2015
trials: 100
stored: trials
shard_size: 2500
limits: {timeout: 900}  # CVXPY needs minutes on one of the trials below
baseline: scs-cpf
figures: {style: ieee-page}
methods:
  - scs-cpf-published  # at N = 127 its defaults are the paper's L = 63 and P = 2
  - anm  # in noise, with this project's weight
  - mc-pwgd
  - scs-cpf  # the same model from this project's annealed start
  # ANM as its authors' code runs it in noise. Without noise it is `anm`.
  - {name: anm-published, experiments: [rsnr_snr, rsnr_m]}
  # This project's own, and no part of the reproduction.
  - {name: sbl-varpro, apart: true, trials: {phase: 5}}

experiments:
  phase: {kind: phase, N: 127, K: {from: 3, to: 43, step: 2}, M: {from: 20, to: 86, step: 3}}
  rsnr_snr: {kind: rsnr, N: 127, K: 3, M: 25, snr_db: {from: 0, to: 50, step: 5}}
  rsnr_m: {kind: rsnr, N: 127, K: 3, M: {from: 15, to: 60, step: 5}, snr_db: 40}
  solvers:
    kind: agreement
    N: 127
    K: [3, 15]
    M: [26, 62]
    snr_db: [20, .inf]
    trials: 1
    methods: [anm, {name: anm, label: anm-cvxpy, options: {solver: cvxpy, tol: 1e-7}}]

# A claim holds if its 95% interval lies within `holds`, fails if it lies outside, and is otherwise undecided.
claims:
  - text: SCS-CPF recovers more than MC-PWGD for M <= 50
    statistic: share
    method: scs-cpf-published
    against: [mc-pwgd]
    experiments: [phase]
    max_M: 50
    holds: {above: 0}
  - text: ANM has the sharpest transition
    statistic: transition_width
    method: anm
    against: [scs-cpf-published, mc-pwgd]
    experiments: [phase]
    holds: {below: 0}
  - text: ANM has the smallest area of perfect recovery
    statistic: perfect_area
    method: anm
    against: [scs-cpf-published, mc-pwgd]
    experiments: [phase]
    holds: {below: 0}
  - text: In noise SCS-CPF is about as accurate as ANM
    statistic: rsnr
    method: scs-cpf-published
    against: [anm, anm-published]  # the paper does not say which form it ran
    experiments: [rsnr_snr, rsnr_m]
    holds: {above: -3, below: 3}
  - text: In noise SCS-CPF is more accurate than MC-PWGD
    statistic: rsnr
    method: scs-cpf-published
    against: [mc-pwgd]
    experiments: [rsnr_snr, rsnr_m]
    holds: {above: 0}
  - text: The rank of the decomposition comes out as K by itself
    statistic: rank_is_order
    method: scs-cpf-published
    experiments: [phase]
    holds: {above: 0.9}
  - text: The frequencies can be read from single factor columns
    statistic: columns_are_lines
    method: scs-cpf-published
    experiments: [phase]
    holds: {above: 0.9}

beside: {scs-cpf-published: scs-cpf}  # each claim is judged again, with the second in place of the first
variants:  # the claims again, with success judged otherwise than by a relative error below 1e-3
  threshold 1e-2: {threshold: 1e-2}
  threshold 1e-4: {threshold: 1e-4}
