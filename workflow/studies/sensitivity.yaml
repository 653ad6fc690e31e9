# The paper's claims again, changing one thing at a time that the paper leaves open.
extends: paper
stored: sensitivity
methods:
  - scs-cpf
  - anm
  - mc-pwgd
  - {name: scs-cpf, label: scs-cpf-textbook, options: {start: textbook}}
  - scs-cpf-textbook-unscaled  # in methods/, beside this file
  - {name: scs-cpf, label: scs-cpf-32x2, options: {L: 32, P: 2}}
  - {name: scs-cpf, label: scs-cpf-60x8, options: {L: 60, P: 8}}
  - {name: anm, label: anm-debiased, options: {debias: true}}

experiments:  # every other row and column of the paper's grid, and every other point of its sweeps
  phase: &phase {kind: phase, N: 127, K: {from: 3, to: 43, step: 4}, M: {from: 20, to: 86, step: 6}}
  rsnr_snr: &snr {kind: rsnr, N: 127, K: 3, M: 25, snr_db: {from: 0, to: 50, step: 10}}
  rsnr_m: &m {kind: rsnr, N: 127, K: 3, M: {from: 15, to: 55, step: 10}, snr_db: 40}

  phase_real: {<<: *phase, real_amplitudes: true, methods: &three [scs-cpf, anm, mc-pwgd]}
  rsnr_snr_real: {<<: *snr, real_amplitudes: true, methods: *three}
  rsnr_m_real: {<<: *m, real_amplitudes: true, methods: *three}

  phase_separated: {<<: *phase, min_separation: 1.5, methods: *three}
  rsnr_snr_separated: {<<: *snr, min_separation: 1.5, methods: *three}
  rsnr_m_separated: {<<: *m, min_separation: 1.5, methods: *three}

variants:  # each swaps methods or experiments in the claims
  textbook start: {scs-cpf: scs-cpf-textbook}
  textbook start, unscaled: {scs-cpf: scs-cpf-textbook-unscaled}
  real amplitudes: {phase: phase_real, rsnr_snr: rsnr_snr_real, rsnr_m: rsnr_m_real}
  lines 1.5/N apart: {phase: phase_separated, rsnr_snr: rsnr_snr_separated, rsnr_m: rsnr_m_separated}
  debiased ANM: {anm: anm-debiased}
  L = 32, P = 2: {scs-cpf: scs-cpf-32x2}
  L = 60, P = 8: {scs-cpf: scs-cpf-60x8}
