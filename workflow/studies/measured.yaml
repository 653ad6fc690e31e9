# Twenty sets of measured records from seven fields, scored by the SNR on the hidden samples. Each set loses
# samples in its field's own way, and also keeps only a random 25%. docs/measured.md describes the sets.
# A set is an experiment of its own, so that a method can be told another order and noise level for each.
seed: 2015
trials: 10
stored: measured
shard_size: 40
figures: {style: ieee-page}
metrics: [band-coverage]
methods:
  - spectral-gp
  - sbl-varpro
  # The paper's methods
  - scs-cpf
  - anm
  - mc-pwgd
  # The best of each family
  - hm-irls
  - miaa
  - superfast-lse
  - nomp
  # The fields' own baselines, and the control
  - ist
  - pocs
  - cadzow
  - janssen
  - linear

experiments:
  audio_notes: {<<: &both {scenario: measured, pattern: [field, random]}, dataset: audio-notes}
  audio_speech: {<<: *both, dataset: audio-speech}
  co2_weekly: {<<: *both, dataset: co2-weekly}
  csi_wifi: {<<: *both, dataset: csi-wifi}
  mrs_fid: {<<: *both, dataset: mrs-fid}
  nmr_cosy: {<<: *both, dataset: nmr-cosy}
  nmr_fid1d: {<<: *both, dataset: nmr-fid1d}
  nmr_hsqc: {<<: *both, dataset: nmr-hsqc}
  nmr_nco: {<<: *both, dataset: nmr-nco}
  power_mains: {<<: *both, dataset: power-mains}
  radar_doppler: {<<: *both, dataset: radar-doppler}
  radar_fmcw: {<<: *both, dataset: radar-fmcw}
  radar_sar: {<<: *both, dataset: radar-sar}
  seismic_das: {<<: *both, dataset: seismic-das}
  seismic_shot: {<<: *both, dataset: seismic-shot}
  seismic_stack: {<<: *both, dataset: seismic-stack}
  star_kepler: {<<: *both, dataset: star-kepler}
  tide_hourly: {<<: *both, dataset: tide-hourly}
  vibration_impact: {<<: *both, dataset: vibration-impact}
  vna_lines: {<<: *both, dataset: vna-lines}
