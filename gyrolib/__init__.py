"""Microswimmers that steer up through turbulence. Units are millimetres and seconds, and z points up."""

from gyrolib import policies, theory
from gyrolib.checks import GyrolibWarning, InputError
from gyrolib.continuous import ContinuousRule
from gyrolib.flows.base import Flow, StillWater, kolmogorov_time
from gyrolib.flows.gridded import FlowEnsemble, GriddedFlow
from gyrolib.flows.navier_stokes import NavierStokes, UnstableStepError
from gyrolib.flows.statistical import StatisticalFlow
from gyrolib.flows.turbulent import TurbulentFlow
from gyrolib.learning import Schedule, Training, train
from gyrolib.policies import Policy
from gyrolib.results import Estimate, Result
from gyrolib.simulation import simulate
from gyrolib.storage import load_dataset, save_dataset
from gyrolib.sweeps import sweep
from gyrolib.swimmer import Swimmer
from gyrolib.tracking import trajectories
from gyrolib.version import VERSION as __version__
