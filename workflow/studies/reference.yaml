# Do the fast solvers have the outcomes of their readable references? Each pair runs across the method's own
# phase transition at M = 50, where a difference shows most, and in noise. The trials are the paper study's.
seed: 2015
trials: 2  # 40 give each experiment its 200 trials
stored: reference
shard_size: 20
limits: {timeout: 900}  # CVXPY takes minutes on a few trials
methods: [anm, scs-cpf-published, scs-cpf, mc-pwgd]

experiments:
  cvxpy_transition:
    <<: &transition {kind: agreement, N: 127, K: [7, 9, 11, 13, 15], M: 50}
    methods: &cvxpy [anm, {name: anm, label: anm-cvxpy-1e-6, display: ANM (CVXPY), options: {solver: cvxpy}}]
  cvxpy_noise:
    <<: &noise {kind: agreement, N: 127, K: 3, M: 25, snr_db: [0, 10, 20, 30, 40]}
    methods: *cvxpy

  anm_transition:
    <<: *transition
    methods: &anm [anm, {name: anm, label: anm-plain, display: ANM (plain), options: {solver: plain}}]
  anm_noise: {<<: *noise, methods: *anm}

  scs_cpf_published_transition:
    <<: *transition
    K: [7, 8, 9, 10, 11]
    methods: &published
      - scs-cpf-published
      - {name: scs-cpf-published, label: scs-cpf-published-plain, display: SCS-CPF (plain), options: {solver: plain}}
  scs_cpf_published_noise: {<<: *noise, methods: *published}

  scs_cpf_transition:
    <<: *transition
    K: [13, 15, 16, 17, 19]
    methods: &annealed
      - scs-cpf
      - {name: scs-cpf, label: scs-cpf-plain, display: "SCS-CPF (annealed, plain)", options: {solver: plain}}
  scs_cpf_noise: {<<: *noise, methods: *annealed}

  mc_pwgd_transition:
    <<: *transition
    methods: &pwgd [mc-pwgd, {name: mc-pwgd, label: mc-pwgd-plain, display: MC-PWGD (plain), options: {solver: plain}}]
  mc_pwgd_noise: {<<: *noise, methods: *pwgd}
