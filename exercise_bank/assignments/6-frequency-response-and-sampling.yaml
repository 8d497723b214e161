title: "Homework 6: Frequency response and sampling"
seed: frequency-response-and-sampling  # change it each term, and every student gets new numbers
problems:
  - use: frequency_response/first-order-filter
  - use: frequency_response/symmetric-taps
  - use: frequency_response/steady-state
  - use: frequency_response/decibels
  - use: formula/aliasing
  - use: sampling/sinusoid
  - use: sampling/through-a-filter
