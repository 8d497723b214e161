kind: discretize
title: Logistic growth in steps
tags: [euler, word-problem, nonlinear, population]
level: 2
params:
  r: [1, 2, 3, 4]
  cap: [5, 10, 20]
  h: [1/2, 1/5, 1/10]
given:
  ode: y' = r*y*(1 - y/cap)
  step: h
statement: |
  The mass $y$ of fish in a lake, in tonnes, grows by the logistic law $${{ given.ode }}$$ with time in years. Euler's
  method takes steps of ${{ h }}$ year, and $y[n]$ is its estimate after $n$ steps.
