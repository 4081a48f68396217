"""Wrote fluidsim_state.nc, with fluidsim 26.10. Run it in the benchmark peers' environment."""

import shutil
from pathlib import Path

import numpy as np
from fluidsim.solvers.ns3d.solver import Simul

params = Simul.create_default_params()
params.oper.nx, params.oper.ny, params.oper.nz = 16, 20, 24
params.oper.Lx, params.oper.Ly, params.oper.Lz = 4.0, 6.0, 9.0
params.oper.type_fft = "fft3d.with_pyfftw"
params.init_fields.type = "in_script"
sim = Simul(params)
x, y, z = (2 * np.pi * axis / side for axis, side in zip(sim.oper.get_XYZ_loc(), (4, 6, 9), strict=True))
sim.state.init_statephys_from(
    vx=np.sin(z) + 3 * np.cos(y), vy=2 * np.sin(x) + np.cos(z), vz=3 * np.sin(y) + 2 * np.cos(x)
)
sim.state.statespect_from_statephys()
sim.output.init_with_initialized_state()
sim.params.path_run = "run"  # the file records it
sim.output.phys_fields.save()
shutil.copy(next(Path(sim.output.path_run).glob("state_phys*")), Path(__file__).with_suffix(".nc"))
