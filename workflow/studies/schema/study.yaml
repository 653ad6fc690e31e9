$schema: https://json-schema.org/draft/2020-12/schema
title: A linespec study (docs/studies.md explains each key)
type: object
additionalProperties: false
required: [seed, trials, methods, experiments]
properties:
  extends: {type: string}
  seed: {type: integer, minimum: 0, maximum: 4294967295}
  trials: {$ref: "#/$defs/count"}
  methods: {$ref: "#/$defs/methods"}
  method_folders: {type: array, items: {type: string}}
  baseline: {type: string}
  stored: {$ref: "#/$defs/name"}
  shard_size: {$ref: "#/$defs/count"}
  limits:
    type: object
    additionalProperties: false
    properties:
      timeout: {type: number, exclusiveMinimum: 0, maximum: 1000000}
      memory_mb: {type: number, exclusiveMinimum: 0}
  experiments:
    type: object
    minProperties: 1
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      type: object
      if: {properties: {kind: {const: holdout}}, required: [kind]}
      then: {$ref: "#/$defs/holdout"}
      else: {$ref: "#/$defs/simulation"}
  claims: {type: array, items: {$ref: "#/$defs/claim"}}
  variants:
    type: object
    additionalProperties: {type: object, additionalProperties: {type: string}}

$defs:
  name: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$"}
  count: {type: integer, minimum: 1}
  labels: {type: array, minItems: 1, items: {type: string}}
  counts:  # one, a list, or a range that includes its end
    type: [integer, array, object]
    minimum: 1
    minItems: 1
    items: {$ref: "#/$defs/count"}
    additionalProperties: false
    required: [from, to, step]
    properties: {from: {$ref: "#/$defs/count"}, to: {$ref: "#/$defs/count"}, step: {$ref: "#/$defs/count"}}
  numbers:
    type: [number, array, object]
    minItems: 1
    items: {type: number}
    additionalProperties: false
    required: [from, to, step]
    properties: {from: {type: number}, to: {type: number}, step: {type: number, exclusiveMinimum: 0}}

  methods:
    type: array
    minItems: 1
    items:
      type: [string, object]
      minLength: 1
      additionalProperties: false
      required: [name]
      properties:
        name: {type: string}
        label: {type: string, minLength: 1}
        options: {type: object}
        apart: {type: boolean}

  simulation:
    additionalProperties: false
    required: [kind, "N", K, M]
    properties:
      kind: {enum: [phase, rsnr, resolution, agreement, holdout]}
      trials: {$ref: "#/$defs/count"}
      methods: {$ref: "#/$defs/methods"}
      "N": {$ref: "#/$defs/count"}
      K: {$ref: "#/$defs/counts"}
      M: {$ref: "#/$defs/counts"}
      snr_db: {$ref: "#/$defs/numbers"}
      separation: {type: array, minItems: 1, items: {type: number, exclusiveMinimum: 0}}
      min_separation: {type: number, minimum: 0}
      real_amplitudes: {type: boolean}
    allOf:
      - if: {properties: {kind: {const: rsnr}}}
        then: {required: [snr_db]}
      - if: {properties: {kind: {const: resolution}}}
        then: {required: [separation]}
      - if: {properties: {kind: {const: agreement}}}
        then: {required: [methods], properties: {methods: {minItems: 2, maxItems: 2}}}

  holdout:
    additionalProperties: false
    required: [record, hidden, K]
    properties:
      kind: true
      trials: {$ref: "#/$defs/count"}
      methods: {$ref: "#/$defs/methods"}
      record: {enum: [co2, mrs]}
      hidden: {type: array, minItems: 1, items: {type: number, minimum: 0.01, maximum: 0.99}}
      K: {$ref: "#/$defs/count"}
      last: {$ref: "#/$defs/count"}
      block: {$ref: "#/$defs/count"}
      trend: {type: integer, minimum: 0, maximum: 10}

  claim:
    type: object
    additionalProperties: false
    required: [text, statistic, method, experiments, holds]
    properties:
      text: {type: string}
      statistic: {enum: [share, transition_width, perfect_area, rsnr, rank_is_order, columns_are_lines]}
      method: {type: string}
      against: {$ref: "#/$defs/labels"}
      experiments: {$ref: "#/$defs/labels"}
      max_M: {$ref: "#/$defs/count"}
      holds:
        type: object
        minProperties: 1
        additionalProperties: false
        properties: {above: {type: number}, below: {type: number}}
    if: {properties: {statistic: {enum: [share, transition_width, perfect_area, rsnr]}}}
    then: {required: [against]}
