title: "Homework 4: Inverse transforms and initial-value problems"
seed: inverse-transforms  # change it each term, and every student gets new numbers
problems:
  - use: inverse_z/long-division
  - use: inverse_z/distinct-poles
  - use: inverse_z/repeated-pole
  - use: inverse_z/ring
  - use: limits/initial-and-final-value
  - use: solve/second-order-by-transform
  - use: solve/zero-input-and-zero-state
