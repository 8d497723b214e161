title: "Homework 2: Solving in the time domain"
seed: solving-in-the-time-domain  # change it each term, and every student gets new numbers
problems:
  - use: verify_solution/first-order
  - use: general_solution/distinct-roots
  - use: solve/second-order-repeated-root
  - use: general_solution/complex-roots
  - use: general_solution/geometric-forcing
  - use: solve/loan-repayment
  - use: solve/rabbit-population
