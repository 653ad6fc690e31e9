# The paper's claims again, changing one thing at a time that the paper leaves open.
extends: paper
stored: sensitivity
shard_size: 250
methods:
  - name: scs-cpf-published
    trials:
      {phase_real: 1, rsnr_snr_real: 5, rsnr_m_real: 5, phase_separated: 1, rsnr_snr_separated: 5, rsnr_m_separated: 5}
  - name: anm
    experiments: &all_but_noise_free
      [phase, rsnr_snr, rsnr_m, phase_real, rsnr_snr_real, rsnr_m_real,
       phase_separated, rsnr_snr_separated, rsnr_m_separated]
  - mc-pwgd
  - name: anm-published
    experiments: [rsnr_snr, rsnr_m, rsnr_snr_real, rsnr_m_real, rsnr_snr_separated, rsnr_m_separated]
    trials: {rsnr_snr_real: 5, rsnr_m_real: 5, rsnr_snr_separated: 5, rsnr_m_separated: 5}

  # The paper's method: its start, its cap on sweeps, and the tensor's shape L x P.
  - &paper_method
    name: scs-cpf-published
    label: scs-cpf-ml
    display: SCS-CPF (ML start)
    options: {init: ml}
    experiments: &plain [phase, rsnr_snr, rsnr_m]
    trials: &fewer {phase: 10, rsnr_snr: 20, rsnr_m: 20}
  - {<<: *paper_method, label: scs-cpf-300, display: SCS-CPF (300 sweeps), options: {max_iter: 300, tol: 1e-8}}
  - <<: *paper_method
    label: scs-cpf-published-32x2
    display: SCS-CPF (32 x 2)
    options: {L: 32, P: 2}
    trials: &first {phase: 1, rsnr_snr: 5, rsnr_m: 5}
  - <<: *paper_method
    label: scs-cpf-published-60x8
    display: SCS-CPF (60 x 8)
    options: {L: 60, P: 8}
    trials: *first

  # MC-PWGD, whose paper was not available to check it against.
  - &pwgd
    name: mc-pwgd
    label: mc-pwgd-no-momentum
    display: MC-PWGD (no momentum)
    options: {momentum: false}
    experiments: *plain
    trials: *first
  - {<<: *pwgd, label: mc-pwgd-loose, display: MC-PWGD (tolerance 1e-4), options: {tol: 1e-4}}
  - <<: *pwgd
    label: mc-pwgd-x10
    display: MC-PWGD (cap x 10)
    options: {max_iter: 10000}
    trials: {<<: *first, phase: 2}

  # ANM: each published weight without debiasing, and debiasing with this project's weight.
  - {name: anm, label: anm-debiased, display: "ANM (our weight, debiased)", options: {debias: true}, experiments: *plain}
  - &weighted
    name: anm
    label: anm-astlinespec
    display: ANM (astlinespec)
    options: {weight: astlinespec}
    experiments: [rsnr_snr, rsnr_m]
    trials: *fewer
  - {<<: *weighted, label: anm-yang-xie, display: ANM (Yang-Xie), options: {weight: yang-xie}}
  - {<<: *weighted, label: anm-fast-ast, display: ANM (FastAST), options: {weight: fast-ast}}

  # This project's annealed start.
  - {name: scs-cpf, experiments: *all_but_noise_free}
  - {name: scs-cpf, label: scs-cpf-32x2, display: Annealed (32 x 2), options: {L: 32, P: 2}, experiments: *plain}
  - {name: scs-cpf, label: scs-cpf-60x8, display: Annealed (60 x 8), options: {L: 60, P: 8}, experiments: *plain}

experiments:  # every other row and column of the paper's grid, and every other point of its sweeps
  phase: &phase {kind: phase, N: 127, K: {from: 3, to: 43, step: 4}, M: {from: 20, to: 86, step: 6}}
  rsnr_snr: &snr {kind: rsnr, N: 127, K: 3, M: 25, snr_db: {from: 0, to: 50, step: 10}}
  rsnr_m: &m {kind: rsnr, N: 127, K: 3, M: &samples {from: 15, to: 55, step: 10}, snr_db: 40}

  phase_real: {<<: *phase, real_amplitudes: true}
  rsnr_snr_real: {<<: *snr, real_amplitudes: true}
  rsnr_m_real: {<<: *m, real_amplitudes: true}

  phase_separated: {<<: *phase, min_separation: 1.5}
  rsnr_snr_separated: {<<: *snr, min_separation: 1.5}
  rsnr_m_separated: {<<: *m, min_separation: 1.5}

  # The signals of rsnr_snr and rsnr_m without their noise. It shows how much of claim 5 is failure to recover.
  noise_free: {scenario: lines, N: 127, K: 3, M: *samples}

variants:  # each swaps methods or experiments in the claims, or sets another threshold of success
  threshold 1e-2: {threshold: 1e-2}
  threshold 1e-4: {threshold: 1e-4}
  real amplitudes: &real {phase: phase_real, rsnr_snr: rsnr_snr_real, rsnr_m: rsnr_m_real}
  lines 1.5/N apart: &apart {phase: phase_separated, rsnr_snr: rsnr_snr_separated, rsnr_m: rsnr_m_separated}
  ML start: {scs-cpf-published: scs-cpf-ml}
  300 sweeps: {scs-cpf-published: scs-cpf-300}
  L = 32, P = 2: {scs-cpf-published: scs-cpf-published-32x2}
  L = 60, P = 8: {scs-cpf-published: scs-cpf-published-60x8}
  MC-PWGD without momentum: {mc-pwgd: mc-pwgd-no-momentum}
  MC-PWGD at tolerance 1e-4: {mc-pwgd: mc-pwgd-loose}
  MC-PWGD at ten times its cap: {mc-pwgd: mc-pwgd-x10}
  weight of astlinespec: {anm: anm-astlinespec, anm-published: anm-astlinespec}
  weight of Yang and Xie: {anm: anm-yang-xie, anm-published: anm-yang-xie}
  weight of FastAST: {anm: anm-fast-ast, anm-published: anm-fast-ast}
  debiased ANM: {anm: anm-debiased, anm-published: anm-debiased}
  annealed: &annealed {scs-cpf-published: scs-cpf}
  annealed, real amplitudes: {<<: [*annealed, *real]}
  annealed, lines 1.5/N apart: {<<: [*annealed, *apart]}
  annealed, L = 32, P = 2: {scs-cpf-published: scs-cpf-32x2}
  annealed, L = 60, P = 8: {scs-cpf-published: scs-cpf-60x8}
