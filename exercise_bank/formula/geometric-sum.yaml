kind: formula
title: The sum of a geometric sequence
tags: [series, definition]
level: 1
params:
  c: {from: 1, to: 6}
  p: [1/2, -1/2, 1/3, -1/3, 2/3, 1/4]
  m: [1, 2]
given:
  answer: c*p^m/(1 - p)
  check: number
statement: Let $x[n] = {{ c }}*{{ p }}^n$.
parts:
  - name: answer
    prompt: Find $sum(x[n], n, {{ m }}, inf)$.
    wrong:
      - answer: c/(1 - p)
        message: This is the sum from $n = 0$. Look again at where the sum starts.
        code: sum-from-zero
solution: |
  The series is geometric, with first term $x[{{ m }}] = {{ c*p**m }}$ and ratio $r = {{ p }}$. Since $abs(r) < 1$, it
  converges to the first term divided by $1 - r$: $$sum(x[n], n, {{ m }}, inf) = x[{{ m }}]/(1 - r) = {{ answers.answer }}$$
