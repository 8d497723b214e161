title: "Homework 5: Systems and stability"
seed: systems-and-stability  # change it each term, and every student gets new numbers
problems:
  - use: convolution/two-stem-plots
  - use: system/transfer-from-equation
  - use: block_diagram/direct-form-1
  - use: system/first-order-responses
  - use: system/pole-zero-plot
  - use: system/region-decides
  - use: system/feedback-gain
