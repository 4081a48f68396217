figure_1 = table_2 = figure_2 = figure_3 = figure_4 = figure_5 = convergence = None
