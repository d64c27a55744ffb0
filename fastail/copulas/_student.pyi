import numpy as np

student_constants: np.ufunc
student_event_logit: np.ufunc
