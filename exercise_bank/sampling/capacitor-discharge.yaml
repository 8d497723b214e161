kind: sampling
title: Sampling a discharging capacitor
tags: [sampling, word-problem]
level: 2
params:
  volts: [3, 5, 9, 12]
  rate: [10, 20, 50, 100]
  a: [1/2, 1/5, 1/10]
given:
  signal: volts*exp(-a*rate*t)
  rate: rate
statement: |
  From $t = 0$ on, the voltage of a discharging capacitor is ${{ given.signal }}$, with $t$ in seconds. A converter
  samples it at {{ rate }} Hz, starting at $t = 0$, and gives the sequence $x[n]$.
parts: [samples, transform]
