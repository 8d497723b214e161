kind: formula
title: Writing down a sequence from its stem plot
tags: [figure, impulse, finite-sequence]
level: 1
params:
  a: {from: 1, to: 3}
  b: {from: -3, to: 3, except: [0]}
  c: {from: -3, to: 3, except: [0]}
  m: [2, 3, 4]
given:
  answer: a*delta[n+1] + b*delta[n] + c*delta[n-m]
  check: sequence
  options: {start: all}
statement: The figure shows a sequence $x[n]$, which is zero at every index that is not shown.
figures:
  - {stem: answer, from: -3, to: 5, name: x}
parts:
  - name: answer
    prompt: Write a formula for $x[n]$ that holds for all $n$, using impulses such as $delta[n-1]$.
    lead: x[n]
solution: |
  The impulse $delta[n-m]$ is 1 at $n = m$ and 0 elsewhere. So each stem gives one impulse, shifted to its place and
  scaled by its height: $$x[n] = {{ answers.answer }}$$
