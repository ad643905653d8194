format: jb-book
root: book/index
parts:
  - caption: Begin
    chapters:
      - file: notebooks/section_1
      - file: notebooks/explore
      - file: book/course
  - caption: The paper's model
    chapters:
      - file: notebooks/figure_1
      - file: notebooks/section_2a
      - file: notebooks/section_2b
      - file: notebooks/section_3a
      - file: notebooks/section_3b
      - file: notebooks/figure_2
      - file: notebooks/section_4a
      - file: notebooks/section_4b
      - file: notebooks/figure_3
      - file: notebooks/figure_4
      - file: notebooks/section_5
  - caption: Does it hold, and why not?
    chapters:
      - file: notebooks/claims
      - file: notebooks/closures
      - file: notebooks/marginals
      - file: notebooks/causes
      - file: notebooks/degree_model
      - file: notebooks/open_questions
      - file: notebooks/overlap
  - caption: Real contacts
    chapters:
      - file: notebooks/group_model
      - file: notebooks/chance
      - file: notebooks/which_model
      - file: notebooks/your_own_data
  - caption: Real outbreaks
    chapters:
      - file: notebooks/first_cases
      - file: notebooks/any_size
      - file: notebooks/merging
      - file: notebooks/interventions
      - file: notebooks/do_groups_matter
      - file: notebooks/unseen
  - caption: Do it yourself
    chapters:
      - file: notebooks/extend
      - file: notebooks/invent
      - file: notebooks/new_closure
      - file: notebooks/lab
      - file: notebooks/problems
  - caption: Fine print
    chapters:
      - file: notebooks/appendix_a
      - file: notebooks/figure_5
      - file: notebooks/appendix_b
      - file: notebooks/figure_6
      - file: notebooks/misprints
      - file: notebooks/simulator
      - file: notebooks/transition
  - caption: Look up
    chapters:
      - file: book/paper
      - file: book/notation
      - file: book/references
  - caption: Manual
    chapters:
      - file: book/manual/install
      - file: book/manual/rerun
      - file: book/manual/commands
      - file: book/manual/processes
      - file: book/manual/blocks
      - file: book/manual/time
      - file: book/manual/fitting
      - file: book/manual/files
      - file: book/manual/api
      - file: book/manual/performance
      - file: book/manual/record
