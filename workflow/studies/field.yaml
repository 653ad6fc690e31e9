# Every method on the paper's grid and sweeps, on two close lines, and on complete data. The trials are the
# paper study's own. Some methods have only the first of them: `--config trials=20` gives all the same number.
seed: 2015
trials: 3
stored: field
baseline: scs-cpf
figures: {style: ieee-page}
methods:
  - scs-cpf-published
  - scs-cpf
  - anm
  - mc-pwgd
  - sbl-varpro
  - {name: cp-gibbs, trials: {phase: 1, rsnr_complete: 3, resolution_complete: 3}}
  - cp-reg
  - cp-als
  - {name: ram, trials: &fewer {phase: 1}}
  - emac
  - {name: hm-irls, trials: *fewer}
  - basis-pursuit
  - {name: pgd-published, trials: *fewer}
  - pgd
  - {name: fiht-published, trials: *fewer}
  - fiht
  - omp
  - {name: nomp-published, trials: *fewer}
  - nomp
  - {name: ogsbi-published, trials: *fewer}
  - ogsbi
  - {name: valse-published, trials: *fewer}
  - valse
  - {name: miaa, trials: *fewer}
  - name: superfast-lse
    trials: &first {phase: 1, rsnr_snr: 3, rsnr_m: 3, resolution: 3, rsnr_complete: 3, resolution_complete: 3}
  - {name: spectral-gp, trials: *first}
  - {name: spice, trials: *first}
  - {name: shgd, trials: *first}
  - {name: hsnld, trials: *first}
  - {name: cpgd, trials: *first}
  - {name: ist, trials: *first}
  - {name: pocs, trials: *first}
  - {name: cadzow, trials: *first}
  - {name: janssen, trials: *first}
  - {name: linear, trials: *first}
  # Without noise it is `anm`.
  - {name: anm-published, experiments: [rsnr_snr, rsnr_m, resolution, rsnr_complete, resolution_complete]}
  # The subspace methods take no gaps.
  - {name: music, experiments: &complete [rsnr_complete, resolution_complete]}
  - {name: esprit, experiments: *complete}
  - {name: matrix-pencil, experiments: *complete}

experiments:
  phase: {kind: phase, N: 127, K: {from: 3, to: 43, step: 2}, M: {from: 20, to: 86, step: 3}}
  rsnr_snr: {kind: rsnr, N: 127, K: 3, M: 25, snr_db: {from: 0, to: 50, step: 5}, trials: 20}
  rsnr_m: {kind: rsnr, N: 127, K: 3, M: {from: 15, to: 60, step: 5}, snr_db: 40, trials: 20}
  resolution: &pair
    {kind: resolution, N: 127, K: 2, M: 40, snr_db: 30, separation: [0.1, 0.2, 0.35, 0.5, 1, 2], trials: 20}
  rsnr_complete: {kind: rsnr, N: 127, K: 3, M: 127, snr_db: {from: 0, to: 50, step: 10}, trials: 20}
  resolution_complete: {<<: *pair, M: 127}
