format: jb-book
root: book/index
parts:
  - caption: Start
    chapters:
      - file: book/explore.ipynb
  - caption: The paper
    chapters:
      - file: book/parts/paper
      - file: book/01-why-shift.ipynb
      - file: book/02-market.ipynb
      - file: book/03-counterexample.ipynb
      - file: book/04-mechanism.ipynb
      - file: book/05-flexibility-price.ipynb
      - file: book/06-case-study.ipynb
      - file: book/07-proofs.ipynb
      - file: book/08-conclusion.ipynb
  - caption: How far it carries
    chapters:
      - file: book/parts/how-far
      - file: book/09b-sensitivity.ipynb
      - file: book/10-year.ipynb
      - file: book/10b-real-bids.ipynb
      - file: book/beyond/7-real-grid.ipynb
      - file: book/beyond/10-real-loads.ipynb
  - caption: Can one do better?
    chapters:
      - file: book/parts/better
      - file: book/beyond/2-honesty.ipynb
      - file: book/beyond/8-designs.ipynb
      - file: book/beyond/6-guarantees.ipynb
  - caption: Use it
    chapters:
      - file: book/parts/use-it
      - file: book/11-own-data.ipynb
      - file: book/beyond/0-own-design.ipynb
  - caption: Extra material
    chapters:
      - file: book/parts/extra
      - file: book/clarifications.ipynb
      - file: book/ledger.ipynb
      - file: book/09-table-1.ipynb
      - file: book/beyond/1-stable-price.ipynb
      - file: book/beyond/3-ramping.ipynb
      - file: book/beyond/4-congestion.ipynb
      - file: book/beyond/5-rolling.ipynb
      - file: book/beyond/9-start-up.ipynb
      - file: book/beyond/11-further-results.ipynb
  - caption: Reference
    chapters:
      - file: book/reference/running
      - file: book/reference/symbols
      - file: book/reference/code
      - file: book/reference/api
      - file: book/reference/designs
      - file: book/reference/grid
      - file: book/reference/command-line
      - file: book/reference/files
      - file: book/reference/data-and-method.ipynb
      - file: book/reference/speed.ipynb
      - file: book/reference/limits
      - file: book/reference/bibliography
