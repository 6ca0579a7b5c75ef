-- The schemes on Heston's model with the Feller condition broken: 2 kappa vbar = 0.04 is far below
-- xi^2 = 1, so the variance spends much of its time at 0, where the equation degenerates.
-- With an argument, the study is also saved to that file.
local rf = require "rhoflux"

local problem = {
  model = { "heston", rate = 0.025, v0 = 0.04, kappa = 0.5, vbar = 0.04, xi = 1,
    correlation = -0.7 },
  payoff = { "vanilla", type = "put", strike = 100 },
  maturity = 1,
  spot = 100,
}

local study = rf.compare(problem, {
  method = { smoothing = "hat", match_drift = true },
  schemes = {
    { label = "TPFA", diffusion = "tpfa" },
    { label = "nine-point", diffusion = "nine_point" },
    { label = "MPFA-O", diffusion = "mpfa_o" },
    { label = "MPFA-O, upwind 1", diffusion = "mpfa_o", convection = "upwind1" },
    { label = "MPFA-O, upwind 2", diffusion = "mpfa_o", convection = "upwind2" },
    { label = "MPFA-L", diffusion = "mpfa_l" },
  },
  sizes = { 23, 47, 95 },
  steps = function(size) return (size + 1) // 2 end,
  region = { { 70, 130 }, { 0, 0.25 } },
})
study:print()
if arg[1] then
  study:save(arg[1])
end
