title: "Homework 1: Sequences and difference equations"
seed: difference-equations  # change it each term, and every student gets new numbers
problems:
  - use: formula/read-a-stem-plot
  - use: classify/order-and-linearity
  - use: classify/homogeneous-or-not
  - use: rewrite/delays-to-advances
  - use: iterate/second-order
  - use: iterate/savings-account
  - use: discretize/cooling
