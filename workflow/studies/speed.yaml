# Time and peak memory against the length, without noise. The magnitudes are those of the Hankel papers, so
# that no faint line decides how long a trial takes. Run it on an idle machine.
seed: 2015
trials: 3
stored: speed
limits: {timeout: 900}
metrics: [seconds, peak_mb]
methods: [pgd-published, pgd, fiht-published, fiht, hsnld, mc-pwgd, nomp, sbl-varpro]
figures:
  style: ieee-page
  methods: [sbl-varpro, scs-cpf, mc-pwgd, nomp, hsnld, pgd, pgd-published, fiht, fiht-published, anm]

experiments:
  lengths: &lengths
    scenario: proportional
    N: [127, 255, 1023, 4095, 16383, 65535]
    K: 10
    sampled: 0.1
    min_M: 60
    magnitudes: hankel
  # These two stop sooner: scs-cpf at its limit, and anm where a trial would take minutes.
  lengths_scs_cpf: {<<: *lengths, N: [127, 255, 1023, 4095, 16383], methods: [scs-cpf]}
  lengths_anm: {<<: *lengths, N: [127, 255, 1023], methods: [anm]}
