kind: formula
title: The period of a discrete sinusoid
tags: [sinusoids]
level: 2
params:
  period: {from: 5, to: 18}
  cycles: [2, 3, 5, 7]
  wave: [cos(2*cycles/period*pi*n), sin(2*cycles/period*pi*n)]
require: [period/cycles is not integer, 2*cycles < period]
given:
  answer: period
  check: number
  options: {exact: true}
statement: Let $x[n] = {{ wave }}$ for all integers $n$.
parts:
  - name: answer
    prompt: Find the fundamental period, the least positive integer $N$ for which $x[n+N] = x[n]$ at every $n$.
    lead: N
    wrong:
      - answer: period/cycles
        message: This is the period of the continuous sinusoid. A sequence can only repeat after a whole number of samples.
        code: continuous-period
solution: |
  The sequence repeats after $N$ samples when the angle has grown by a whole number of turns. It grows by
  ${{ cycles/period }}$ of a turn with each sample. That fraction is in its lowest terms, so the least such $N$ is its
  denominator, $N = {{ period }}$.
