# Hide a growing share of two measured records, at random and in blocks, and score the hidden samples.
# A real record has no true order or noise level. A method that needs the order is given K below; one that
# needs the noise is given an estimate from the steps between neighbouring visible samples.
seed: 2015
trials: 10
stored: real
shard_size: 20
figures: {style: ieee-page}
methods:
  [{name: scs-cpf, trials: 3}, {name: anm, trials: 5}, mc-pwgd, sbl-varpro,
   {name: sbl-varpro, label: sbl-varpro-damped, display: SBL-VarPro (damped), options: {damped: true}},
   emac, omp, basis-pursuit, ogsbi, cp-reg, cp-als, valse, nomp, pgd, fiht]

experiments:
  # K is the number of lines in the record's published reference fit.
  mrs_random: &mrs {kind: holdout, record: mrs, K: 20, hidden: [0.5, 0.7, 0.9]}
  mrs_blocks: {<<: *mrs, block: 16}
  # The last 1,024 weeks, which every method can take. K allows for the yearly tone, its first harmonic,
  # and two slow tones that the quadratic trend leaves.
  co2_random: &co2 {kind: holdout, record: co2, last: 1024, trend: 2, K: 8, hidden: [0.5, 0.7, 0.9]}
  co2_blocks: {<<: *co2, block: 16}
