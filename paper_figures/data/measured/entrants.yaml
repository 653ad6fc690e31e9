# Written by `linespec publish`: the methods with rows here that the study's file does not list.
methods:
- name: anm
  label: anm-tuned
  display: ANM, best settings
  by_experiment:
    audio_notes:
      options: {weight: 1.35, debias: false}
      told: {snr_db: 40.3}
    audio_speech:
      options: {}
    co2_weekly:
      options: {weight: 1.17, debias: true}
      told: {snr_db: 20.7}
    csi_wifi:
      options: {weight: 0.428, debias: true}
      told: {snr_db: 12.3}
    mrs_fid:
      options: {}
    nmr_cosy:
      options: {weight: 1.8, debias: false}
      told: {snr_db: 45.9}
    nmr_fid1d:
      options: {}
    nmr_hsqc:
      options: {weight: 1.35, debias: false}
      told: {snr_db: 40.3}
    nmr_nco:
      options: {weight: 1.01, debias: false}
      told: {snr_db: 3.94}
    power_mains:
      options: {weight: 0.659, debias: false}
      told: {snr_db: 62.7}
    radar_doppler:
      options: {}
    radar_fmcw:
      options: {}
    radar_sar:
      options: {}
    seismic_das:
      options: {weight: 0.878, debias: false}
      told: {snr_db: 6.74}
    seismic_shot:
      options: {}
    seismic_stack:
      options: {}
    star_kepler:
      options: {weight: 2.4, debias: true}
      told: {snr_db: 26.3}
    tide_hourly:
      options: {weight: 0.428, debias: true}
      told: {snr_db: 12.3}
    vibration_impact:
      options: {weight: 0.57, debias: true}
      told: {snr_db: 31.9}
    vna_lines:
      options: {weight: 1.17, debias: true}
      told: {snr_db: 20.7}
  tuning:
    of: anm
    budget: 16
    seed: 1
    trials: 2
    space: {weight: '0.3 to 3, logarithmic', debias: 'False, True', told snr_db: 0 to 70}
  experiments: [audio_notes, audio_speech, co2_weekly, csi_wifi, mrs_fid, nmr_cosy, nmr_fid1d, nmr_hsqc, nmr_nco,
    power_mains, radar_doppler, radar_fmcw, radar_sar, seismic_das, seismic_shot, seismic_stack, star_kepler, tide_hourly,
    vibration_impact, vna_lines]
  trials: {audio_notes: 10, audio_speech: 10, co2_weekly: 10, csi_wifi: 10, mrs_fid: 10, nmr_cosy: 10, nmr_fid1d: 10,
    nmr_hsqc: 10, nmr_nco: 10, power_mains: 10, radar_doppler: 10, radar_fmcw: 10, radar_sar: 10, seismic_das: 10,
    seismic_shot: 10, seismic_stack: 10, star_kepler: 10, tide_hourly: 10, vibration_impact: 10, vna_lines: 10}
- name: mc-pwgd
  label: mc-pwgd-tuned
  display: MC-PWGD, best settings
  by_experiment:
    audio_notes:
      options: {step: 0.983, momentum: true, debias: false}
      told: {order: 28}
    audio_speech:
      options: {step: 0.577, momentum: false, debias: false}
      told: {order: 12}
    co2_weekly:
      options: {step: 0.577, momentum: false, debias: false}
      told: {order: 6}
    csi_wifi:
      options: {}
    mrs_fid:
      options: {}
    nmr_cosy:
      options: {step: 0.952, momentum: false, debias: false}
      told: {order: 4}
    nmr_fid1d:
      options: {step: 0.577, momentum: false, debias: false}
      told: {order: 8}
    nmr_hsqc:
      options: {step: 0.608, momentum: true, debias: false}
      told: {order: 2}
    nmr_nco:
      options: {step: 0.764, momentum: true, debias: false}
      told: {order: 1}
    power_mains:
      options: {}
    radar_doppler:
      options: {}
    radar_fmcw:
      options: {step: 0.577, momentum: false, debias: false}
      told: {order: 5}
    radar_sar:
      options: {step: 0.608, momentum: true, debias: false}
      told: {order: 3}
    seismic_das:
      options: {step: 0.827, momentum: true, debias: true}
      told: {order: 2}
    seismic_shot:
      options: {step: 0.639, momentum: false, debias: false}
      told: {order: 1}
    seismic_stack:
      options: {step: 0.952, momentum: false, debias: false}
      told: {order: 3}
    star_kepler:
      options: {step: 0.889, momentum: true, debias: true}
      told: {order: 6}
    tide_hourly:
      options: {step: 0.577, momentum: false, debias: false}
      told: {order: 12}
    vibration_impact:
      options: {}
    vna_lines:
      options: {step: 0.608, momentum: true, debias: false}
      told: {order: 3}
  tuning:
    of: mc-pwgd
    budget: 16
    seed: 1
    trials: 2
    space: {step: 0.5 to 1, momentum: 'True, False', debias: 'False, True', told order: '1 to half the number of
        samples, logarithmic'}
  experiments: [audio_notes, audio_speech, co2_weekly, csi_wifi, mrs_fid, nmr_cosy, nmr_fid1d, nmr_hsqc, nmr_nco,
    power_mains, radar_doppler, radar_fmcw, radar_sar, seismic_das, seismic_shot, seismic_stack, star_kepler, tide_hourly,
    vibration_impact, vna_lines]
  trials: {audio_notes: 10, audio_speech: 10, co2_weekly: 10, csi_wifi: 10, mrs_fid: 10, nmr_cosy: 10, nmr_fid1d: 10,
    nmr_hsqc: 10, nmr_nco: 10, power_mains: 10, radar_doppler: 10, radar_fmcw: 10, radar_sar: 10, seismic_das: 10,
    seismic_shot: 10, seismic_stack: 10, star_kepler: 10, tide_hourly: 10, vibration_impact: 10, vna_lines: 10}
- name: hm-irls
  label: hm-irls-tuned
  display: HM-IRLS (tuned), best settings
  by_experiment:
    audio_notes:
      options: {power: 0.271, stall: 0.186, denoise: true}
      told: {order: 51}
    audio_speech:
      options: {power: 0.0114, stall: 0.0788, denoise: true}
      told: {order: 22}
    co2_weekly:
      options: {power: 0.0203, stall: 0.15, denoise: false}
      told: {order: 6}
    csi_wifi:
      options: {}
    mrs_fid:
      options: {power: 0.0482, stall: 0.0141, denoise: true}
      told: {order: 11}
    nmr_cosy:
      options: {power: 0.271, stall: 0.186, denoise: true}
      told: {order: 27}
    nmr_fid1d:
      options: {power: 0.0643, stall: 0.00312, denoise: true}
      told: {order: 21}
    nmr_hsqc:
      options: {power: 0.0857, stall: 0.0269, denoise: false}
      told: {order: 4}
    nmr_nco:
      options: {}
    power_mains:
      options: {power: 0.271, stall: 0.186, denoise: true}
      told: {order: 51}
    radar_doppler:
      options: {power: 0.271, stall: 0.186, denoise: true}
      told: {order: 14}
    radar_fmcw:
      options: {power: 0.0114, stall: 0.0788, denoise: true}
      told: {order: 8}
    radar_sar:
      options: {power: 0.0482, stall: 0.0141, denoise: true}
      told: {order: 10}
    seismic_das:
      options: {power: 0.0857, stall: 0.0269, denoise: false}
      told: {order: 4}
    seismic_shot:
      options: {power: 0.0203, stall: 0.15, denoise: false}
      told: {order: 3}
    seismic_stack:
      options: {power: 0.0482, stall: 0.0141, denoise: true}
      told: {order: 6}
    star_kepler:
      options: {power: 0.0114, stall: 0.0788, denoise: true}
      told: {order: 8}
    tide_hourly:
      options: {power: 0.271, stall: 0.186, denoise: true}
      told: {order: 51}
    vibration_impact:
      options: {power: 0.0114, stall: 0.0788, denoise: true}
      told: {order: 13}
    vna_lines:
      options: {power: 0.361, stall: 0.0413, denoise: true}
      told: {order: 8}
  tuning:
    of: hm-irls
    budget: 16
    seed: 1
    trials: 2
    space: {power: '0.01 to 1, logarithmic', stall: '0.003 to 1, logarithmic', denoise: 'False, True', told order: '1
        to half the number of samples, logarithmic'}
  experiments: [audio_notes, audio_speech, co2_weekly, csi_wifi, mrs_fid, nmr_cosy, nmr_fid1d, nmr_hsqc, nmr_nco,
    power_mains, radar_doppler, radar_fmcw, radar_sar, seismic_das, seismic_shot, seismic_stack, star_kepler, tide_hourly,
    vibration_impact, vna_lines]
  trials: {audio_notes: 10, audio_speech: 10, co2_weekly: 10, csi_wifi: 10, mrs_fid: 10, nmr_cosy: 10, nmr_fid1d: 10,
    nmr_hsqc: 10, nmr_nco: 10, power_mains: 10, radar_doppler: 10, radar_fmcw: 10, radar_sar: 10, seismic_das: 10,
    seismic_shot: 10, seismic_stack: 10, star_kepler: 10, tide_hourly: 10, vibration_impact: 10, vna_lines: 10}
- name: miaa
  label: miaa-tuned
  display: MIAA, best settings
  by_experiment:
    audio_notes:
      options: {}
    audio_speech:
      options: {oversampling: 20, max_iter: 6}
    co2_weekly:
      options: {oversampling: 2, max_iter: 12}
    csi_wifi:
      options: {oversampling: 20, max_iter: 23}
    mrs_fid:
      options: {oversampling: 20, max_iter: 23}
    nmr_cosy:
      options: {oversampling: 4, max_iter: 17}
    nmr_fid1d:
      options: {oversampling: 20, max_iter: 23}
    nmr_hsqc:
      options: {oversampling: 20, max_iter: 23}
    nmr_nco:
      options: {oversampling: 20, max_iter: 2}
    power_mains:
      options: {oversampling: 10, max_iter: 10}
    radar_doppler:
      options: {oversampling: 4, max_iter: 17}
    radar_fmcw:
      options: {oversampling: 4, max_iter: 17}
    radar_sar:
      options: {oversampling: 2, max_iter: 2}
    seismic_das:
      options: {oversampling: 10, max_iter: 3}
    seismic_shot:
      options: {oversampling: 10, max_iter: 3}
    seismic_stack:
      options: {oversampling: 2, max_iter: 12}
    star_kepler:
      options: {oversampling: 2, max_iter: 25}
    tide_hourly:
      options: {oversampling: 2, max_iter: 9}
    vibration_impact:
      options: {}
    vna_lines:
      options: {oversampling: 20, max_iter: 23}
  tuning:
    of: miaa
    budget: 16
    seed: 1
    trials: 2
    space: {oversampling: '2, 4, 10, 20', max_iter: '2 to 30, logarithmic'}
  experiments: [audio_notes, audio_speech, co2_weekly, csi_wifi, mrs_fid, nmr_cosy, nmr_fid1d, nmr_hsqc, nmr_nco,
    power_mains, radar_doppler, radar_fmcw, radar_sar, seismic_das, seismic_shot, seismic_stack, star_kepler, tide_hourly,
    vibration_impact, vna_lines]
  trials: {audio_notes: 10, audio_speech: 10, co2_weekly: 10, csi_wifi: 10, mrs_fid: 10, nmr_cosy: 10, nmr_fid1d: 10,
    nmr_hsqc: 10, nmr_nco: 10, power_mains: 10, radar_doppler: 10, radar_fmcw: 10, radar_sar: 10, seismic_das: 10,
    seismic_shot: 10, seismic_stack: 10, star_kepler: 10, tide_hourly: 10, vibration_impact: 10, vna_lines: 10}
- name: superfast-lse
  label: superfast-lse-tuned
  display: Superfast LSE, best settings
  by_experiment:
    audio_notes:
      options: {margin: 6.08, oversampling: 16, early_rounds: 15}
    audio_speech:
      options: {margin: 2.77, oversampling: 4, early_rounds: 0}
    co2_weekly:
      options: {margin: 1.64, oversampling: 4, early_rounds: 15}
    csi_wifi:
      options: {margin: 1.26, oversampling: 4, early_rounds: 15}
    mrs_fid:
      options: {margin: 0.441, oversampling: 16, early_rounds: 15}
    nmr_cosy:
      options: {margin: 0.573, oversampling: 16, early_rounds: 0}
    nmr_fid1d:
      options: {margin: 0.745, oversampling: 4, early_rounds: 0}
    nmr_hsqc:
      options: {margin: 0.441, oversampling: 16, early_rounds: 15}
    nmr_nco:
      options: {margin: 2.77, oversampling: 4, early_rounds: 0}
    power_mains:
      options: {margin: 1.26, oversampling: 4, early_rounds: 15}
    radar_doppler:
      options: {margin: 6.08, oversampling: 16, early_rounds: 15}
    radar_fmcw:
      options: {}
    radar_sar:
      options: {margin: 1.64, oversampling: 4, early_rounds: 15}
    seismic_das:
      options: {margin: 13.4, oversampling: 16, early_rounds: 0}
    seismic_shot:
      options: {margin: 0.745, oversampling: 4, early_rounds: 0}
    seismic_stack:
      options: {margin: 2.13, oversampling: 8, early_rounds: 0}
    star_kepler:
      options: {margin: 0.745, oversampling: 4, early_rounds: 0}
    tide_hourly:
      options: {margin: 0.745, oversampling: 4, early_rounds: 0}
    vibration_impact:
      options: {margin: 0.968, oversampling: 16, early_rounds: 0}
    vna_lines:
      options: {margin: 0.441, oversampling: 16, early_rounds: 15}
  tuning:
    of: superfast-lse
    budget: 16
    seed: 1
    trials: 2
    space: {margin: '0.3 to 20, logarithmic', oversampling: '4, 8, 16', early_rounds: '0, 15'}
  experiments: [audio_notes, audio_speech, co2_weekly, csi_wifi, mrs_fid, nmr_cosy, nmr_fid1d, nmr_hsqc, nmr_nco,
    power_mains, radar_doppler, radar_fmcw, radar_sar, seismic_das, seismic_shot, seismic_stack, star_kepler, tide_hourly,
    vibration_impact, vna_lines]
  trials: {audio_notes: 10, audio_speech: 10, co2_weekly: 10, csi_wifi: 10, mrs_fid: 10, nmr_cosy: 10, nmr_fid1d: 10,
    nmr_hsqc: 10, nmr_nco: 10, power_mains: 10, radar_doppler: 10, radar_fmcw: 10, radar_sar: 10, seismic_das: 10,
    seismic_shot: 10, seismic_stack: 10, star_kepler: 10, tide_hourly: 10, vibration_impact: 10, vna_lines: 10}
- name: nomp
  label: nomp-tuned
  display: NOMP (tuned), best settings
  by_experiment:
    audio_notes:
      options: {false_alarm: 0.375, oversampling: 8, rounds: 10}
      told: {snr_db: 31.9}
    audio_speech:
      options: {false_alarm: 0.00023, oversampling: 8, rounds: 100}
      told: {snr_db: 16.2}
    co2_weekly:
      options: {}
    csi_wifi:
      options: {false_alarm: 0.00023, oversampling: 8, rounds: 100}
      told: {snr_db: 16.2}
    mrs_fid:
      options: {false_alarm: 0.663, oversampling: 2, rounds: 10}
      told: {snr_db: 56.2}
    nmr_cosy:
      options: {false_alarm: 0.375, oversampling: 8, rounds: 10}
      told: {snr_db: 31.9}
    nmr_fid1d:
      options: {false_alarm: 0.00023, oversampling: 8, rounds: 100}
      told: {snr_db: 16.2}
    nmr_hsqc:
      options: {false_alarm: 0.375, oversampling: 8, rounds: 10}
      told: {snr_db: 31.9}
    nmr_nco:
      options: {false_alarm: 0.00127, oversampling: 8, rounds: 10}
      told: {snr_db: 1.87}
    power_mains:
      options: {false_alarm: 0.0681, oversampling: 8, rounds: 100}
      told: {snr_db: 66.2}
    radar_doppler:
      options: {false_alarm: 0.0124, oversampling: 2, rounds: 3}
      told: {snr_db: 11.9}
    radar_fmcw:
      options: {false_alarm: 0.00127, oversampling: 8, rounds: 10}
      told: {snr_db: 1.87}
    radar_sar:
      options: {false_alarm: 0.0218, oversampling: 4, rounds: 3}
      told: {snr_db: 6.15}
    seismic_das:
      options: {false_alarm: 0.00127, oversampling: 8, rounds: 10}
      told: {snr_db: 1.87}
    seismic_shot:
      options: {false_alarm: 0.0124, oversampling: 2, rounds: 3}
      told: {snr_db: 11.9}
    seismic_stack:
      options: {false_alarm: 0.0218, oversampling: 4, rounds: 3}
      told: {snr_db: 6.15}
    star_kepler:
      options: {}
    tide_hourly:
      options: {false_alarm: 0.0386, oversampling: 4, rounds: 10}
      told: {snr_db: 21.9}
    vibration_impact:
      options: {false_alarm: 0.000406, oversampling: 8, rounds: 3}
      told: {snr_db: 41.9}
    vna_lines:
      options: {}
  tuning:
    of: nomp
    budget: 16
    seed: 1
    trials: 2
    space: {false_alarm: '0.0001 to 0.9, logarithmic', oversampling: '2, 4, 8', rounds: '3, 10, 100', told snr_db: 0
        to 70}
  experiments: [audio_notes, audio_speech, co2_weekly, csi_wifi, mrs_fid, nmr_cosy, nmr_fid1d, nmr_hsqc, nmr_nco,
    power_mains, radar_doppler, radar_fmcw, radar_sar, seismic_das, seismic_shot, seismic_stack, star_kepler, tide_hourly,
    vibration_impact, vna_lines]
  trials: {audio_notes: 10, audio_speech: 10, co2_weekly: 10, csi_wifi: 10, mrs_fid: 10, nmr_cosy: 10, nmr_fid1d: 10,
    nmr_hsqc: 10, nmr_nco: 10, power_mains: 10, radar_doppler: 10, radar_fmcw: 10, radar_sar: 10, seismic_das: 10,
    seismic_shot: 10, seismic_stack: 10, star_kepler: 10, tide_hourly: 10, vibration_impact: 10, vna_lines: 10}
- name: ist
  label: ist-tuned
  display: IST, best settings
  by_experiment:
    audio_notes:
      options: {max_iter: 128, ratio: 0.95, oversampling: 4}
    audio_speech:
      options: {max_iter: 364, ratio: 0.99, oversampling: 4}
    co2_weekly:
      options: {max_iter: 613, ratio: 0.99, oversampling: 2}
    csi_wifi:
      options: {max_iter: 613, ratio: 0.99, oversampling: 2}
    mrs_fid:
      options: {max_iter: 306, ratio: 0.98, oversampling: 2}
    nmr_cosy:
      options: {max_iter: 613, ratio: 0.99, oversampling: 2}
    nmr_fid1d:
      options: {max_iter: 364, ratio: 0.99, oversampling: 4}
    nmr_hsqc:
      options: {max_iter: 613, ratio: 0.99, oversampling: 2}
    nmr_nco:
      options: {max_iter: 54, ratio: 0.98, oversampling: 4}
    power_mains:
      options: {max_iter: 433, ratio: 0.98, oversampling: 2}
    radar_doppler:
      options: {max_iter: 128, ratio: 0.95, oversampling: 4}
    radar_fmcw:
      options: {max_iter: 364, ratio: 0.99, oversampling: 4}
    radar_sar:
      options: {max_iter: 364, ratio: 0.99, oversampling: 4}
    seismic_das:
      options: {max_iter: 54, ratio: 0.98, oversampling: 4}
    seismic_shot:
      options: {max_iter: 364, ratio: 0.99, oversampling: 4}
    seismic_stack:
      options: {max_iter: 364, ratio: 0.99, oversampling: 4}
    star_kepler:
      options: {max_iter: 364, ratio: 0.99, oversampling: 4}
    tide_hourly:
      options: {max_iter: 613, ratio: 0.99, oversampling: 2}
    vibration_impact:
      options: {max_iter: 153, ratio: 0.95, oversampling: 4}
    vna_lines:
      options: {max_iter: 306, ratio: 0.98, oversampling: 2}
  tuning:
    of: ist
    budget: 16
    seed: 1
    trials: 2
    space: {max_iter: '50 to 800, logarithmic', ratio: '0.95, 0.98, 0.99', oversampling: '1, 2, 4'}
  experiments: [audio_notes, audio_speech, co2_weekly, csi_wifi, mrs_fid, nmr_cosy, nmr_fid1d, nmr_hsqc, nmr_nco,
    power_mains, radar_doppler, radar_fmcw, radar_sar, seismic_das, seismic_shot, seismic_stack, star_kepler, tide_hourly,
    vibration_impact, vna_lines]
  trials: {audio_notes: 10, audio_speech: 10, co2_weekly: 10, csi_wifi: 10, mrs_fid: 10, nmr_cosy: 10, nmr_fid1d: 10,
    nmr_hsqc: 10, nmr_nco: 10, power_mains: 10, radar_doppler: 10, radar_fmcw: 10, radar_sar: 10, seismic_das: 10,
    seismic_shot: 10, seismic_stack: 10, star_kepler: 10, tide_hourly: 10, vibration_impact: 10, vna_lines: 10}
- name: pocs
  label: pocs-tuned
  display: POCS, best settings
  by_experiment:
    audio_notes:
      options: {last_threshold: 0.000126, max_iter: 100, oversampling: 4}
    audio_speech:
      options: {last_threshold: 0.00154, max_iter: 30, oversampling: 4}
    co2_weekly:
      options: {last_threshold: 0.139, max_iter: 300, oversampling: 2}
    csi_wifi:
      options: {last_threshold: 0.0511, max_iter: 100, oversampling: 2}
    mrs_fid:
      options: {last_threshold: 0.00254, max_iter: 30, oversampling: 4}
    nmr_cosy:
      options: {last_threshold: 0.000126, max_iter: 100, oversampling: 4}
    nmr_fid1d:
      options: {last_threshold: 0.00154, max_iter: 30, oversampling: 4}
    nmr_hsqc:
      options: {}
    nmr_nco:
      options: {last_threshold: 0.00154, max_iter: 30, oversampling: 4}
    power_mains:
      options: {last_threshold: 0.000208, max_iter: 300, oversampling: 4}
    radar_doppler:
      options: {last_threshold: 0.00154, max_iter: 30, oversampling: 4}
    radar_fmcw:
      options: {last_threshold: 0.00154, max_iter: 30, oversampling: 4}
    radar_sar:
      options: {last_threshold: 0.229, max_iter: 30, oversampling: 2}
    seismic_das:
      options: {last_threshold: 0.00254, max_iter: 30, oversampling: 4}
    seismic_shot:
      options: {last_threshold: 0.031, max_iter: 300, oversampling: 4}
    seismic_stack:
      options: {last_threshold: 0.00254, max_iter: 30, oversampling: 4}
    star_kepler:
      options: {last_threshold: 0.000208, max_iter: 300, oversampling: 4}
    tide_hourly:
      options: {last_threshold: 0.000208, max_iter: 300, oversampling: 4}
    vibration_impact:
      options: {last_threshold: 0.000126, max_iter: 100, oversampling: 4}
    vna_lines:
      options: {last_threshold: 0.0188, max_iter: 100, oversampling: 2}
  tuning:
    of: pocs
    budget: 16
    seed: 1
    trials: 2
    space: {last_threshold: '0.0001 to 0.3, logarithmic', max_iter: '30, 100, 300', oversampling: '1, 2, 4'}
  experiments: [audio_notes, audio_speech, co2_weekly, csi_wifi, mrs_fid, nmr_cosy, nmr_fid1d, nmr_hsqc, nmr_nco,
    power_mains, radar_doppler, radar_fmcw, radar_sar, seismic_das, seismic_shot, seismic_stack, star_kepler, tide_hourly,
    vibration_impact, vna_lines]
  trials: {audio_notes: 10, audio_speech: 10, co2_weekly: 10, csi_wifi: 10, mrs_fid: 10, nmr_cosy: 10, nmr_fid1d: 10,
    nmr_hsqc: 10, nmr_nco: 10, power_mains: 10, radar_doppler: 10, radar_fmcw: 10, radar_sar: 10, seismic_das: 10,
    seismic_shot: 10, seismic_stack: 10, star_kepler: 10, tide_hourly: 10, vibration_impact: 10, vna_lines: 10}
- name: cadzow
  label: cadzow-tuned
  display: Cadzow, best settings
  by_experiment:
    audio_notes:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 35}
    audio_speech:
      options: {max_iter: 10, growing_rank: true}
      told: {order: 18}
    co2_weekly:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 13}
    csi_wifi:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 3}
    mrs_fid:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 19}
    nmr_cosy:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 19}
    nmr_fid1d:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 19}
    nmr_hsqc:
      options: {max_iter: 30, growing_rank: true}
      told: {order: 2}
    nmr_nco:
      options: {max_iter: 10, growing_rank: true}
      told: {order: 8}
    power_mains:
      options: {max_iter: 100, growing_rank: false}
      told: {order: 7}
    radar_doppler:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 11}
    radar_fmcw:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 11}
    radar_sar:
      options: {max_iter: 10, growing_rank: true}
      told: {order: 4}
    seismic_das:
      options: {max_iter: 10, growing_rank: true}
      told: {order: 14}
    seismic_shot:
      options: {max_iter: 10, growing_rank: true}
      told: {order: 2}
    seismic_stack:
      options: {max_iter: 10, growing_rank: true}
      told: {order: 5}
    star_kepler:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 12}
    tide_hourly:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 35}
    vibration_impact:
      options: {max_iter: 100, growing_rank: false}
      told: {order: 9}
    vna_lines:
      options: {max_iter: 100, growing_rank: true}
      told: {order: 16}
  tuning:
    of: cadzow
    budget: 16
    seed: 1
    trials: 2
    space: {max_iter: '10, 30, 100', growing_rank: 'False, True', told order: '1 to half the number of samples,
        logarithmic'}
  experiments: [audio_notes, audio_speech, co2_weekly, csi_wifi, mrs_fid, nmr_cosy, nmr_fid1d, nmr_hsqc, nmr_nco,
    power_mains, radar_doppler, radar_fmcw, radar_sar, seismic_das, seismic_shot, seismic_stack, star_kepler, tide_hourly,
    vibration_impact, vna_lines]
  trials: {audio_notes: 10, audio_speech: 10, co2_weekly: 10, csi_wifi: 10, mrs_fid: 10, nmr_cosy: 10, nmr_fid1d: 10,
    nmr_hsqc: 10, nmr_nco: 10, power_mains: 10, radar_doppler: 10, radar_fmcw: 10, radar_sar: 10, seismic_das: 10,
    seismic_shot: 10, seismic_stack: 10, star_kepler: 10, tide_hourly: 10, vibration_impact: 10, vna_lines: 10}
- name: janssen
  label: janssen-tuned
  display: Janssen, best settings
  by_experiment:
    audio_notes:
      options: {memory: 0.0898, max_iter: 5}
    audio_speech:
      options: {memory: 0.164, max_iter: 5}
    co2_weekly:
      options: {memory: 0.0401, max_iter: 2}
    csi_wifi:
      options: {memory: 0.0734, max_iter: 2}
    mrs_fid:
      options: {memory: 0.0328, max_iter: 20}
    nmr_cosy:
      options: {memory: 0.0491, max_iter: 50}
    nmr_fid1d:
      options: {memory: 0.0268, max_iter: 50}
    nmr_hsqc:
      options: {memory: 0.022, max_iter: 20}
    nmr_nco:
      options: {memory: 0.0401, max_iter: 2}
    power_mains:
      options: {memory: 0.06, max_iter: 5}
    radar_doppler:
      options: {memory: 0.022, max_iter: 20}
    radar_fmcw:
      options: {memory: 0.11, max_iter: 2}
    radar_sar:
      options: {memory: 0.0734, max_iter: 2}
    seismic_das:
      options: {memory: 0.0401, max_iter: 2}
    seismic_shot:
      options: {memory: 0.0268, max_iter: 50}
    seismic_stack:
      options: {memory: 0.06, max_iter: 5}
    star_kepler:
      options: {memory: 0.06, max_iter: 5}
    tide_hourly:
      options: {memory: 0.0898, max_iter: 5}
    vibration_impact:
      options: {memory: 0.134, max_iter: 20}
    vna_lines:
      options: {memory: 0.06, max_iter: 5}
  tuning:
    of: janssen
    budget: 16
    seed: 1
    trials: 2
    space: {memory: '0.02 to 0.5, logarithmic', max_iter: '2, 5, 20, 50'}
  experiments: [audio_notes, audio_speech, co2_weekly, csi_wifi, mrs_fid, nmr_cosy, nmr_fid1d, nmr_hsqc, nmr_nco,
    power_mains, radar_doppler, radar_fmcw, radar_sar, seismic_das, seismic_shot, seismic_stack, star_kepler, tide_hourly,
    vibration_impact, vna_lines]
  trials: {audio_notes: 10, audio_speech: 10, co2_weekly: 10, csi_wifi: 10, mrs_fid: 10, nmr_cosy: 10, nmr_fid1d: 10,
    nmr_hsqc: 10, nmr_nco: 10, power_mains: 10, radar_doppler: 10, radar_fmcw: 10, radar_sar: 10, seismic_das: 10,
    seismic_shot: 10, seismic_stack: 10, star_kepler: 10, tide_hourly: 10, vibration_impact: 10, vna_lines: 10}
