-- An equation of your own: a zero-coupon bond when the short rate follows Vasicek's model,
--
--     dr = kappa (mean - r) dt + sigma dW,
--
-- so that U_tau = sigma^2 / 2 U_rr + kappa (mean - r) U_r - r U. The rate may turn negative.
local rf = require "rhoflux"

local kappa, mean, sigma, today = 0.3, 0.04, 0.02, -0.005

local model = { "custom", axes = 1, steady = true,
  diffusion = sigma ^ 2 / 2,
  drift = function(r) return kappa * (mean - r) end,
  discount = function(r) return r end,
}

local function closed_form(maturity)
  local b = (1 - math.exp(-kappa * maturity)) / kappa
  return math.exp((mean - sigma ^ 2 / (2 * kappa ^ 2)) * (b - maturity)
    - sigma ^ 2 * b ^ 2 / (4 * kappa) - b * today)
end

print "years        bond     error  closed form"
for _, maturity in ipairs { 1, 2, 5, 10, 30 } do
  local quote = rf.price({ model = model, maturity = maturity, spot = today,
    payoff = { "custom", value = function() return 1 end } }, { tolerance = 1e-6 })
  print(("%5d  %10.7f  %8.1e  %11.7f"):format(maturity, quote.price, quote.error,
    closed_form(maturity)))
end
