#include "rival.h"

#ifdef BENCH_HAS_QUANTLIB

#include <ql/exercise.hpp>
#include <ql/instruments/basketoption.hpp>
#include <ql/instruments/vanillaoption.hpp>
#include <ql/pricingengines/basket/fd2dblackscholesvanillaengine.hpp>
#include <ql/pricingengines/vanilla/fdhestonvanillaengine.hpp>
#include <ql/quotes/simplequote.hpp>
#include <ql/termstructures/volatility/equityfx/blackconstantvol.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/calendars/nullcalendar.hpp>
#include <ql/time/daycounters/actual360.hpp>

namespace quantlib
{
namespace
{

namespace ql = QuantLib;
using ql::ext::make_shared;
using ql::ext::shared_ptr;

ql::Date today()
{
    const ql::Date date(2, ql::January, 2024);
    ql::Settings::instance().evaluationDate() = date;
    return date;
}

ql::Handle<ql::YieldTermStructure> flat(double rate)
{
    return ql::Handle<ql::YieldTermStructure>(
        make_shared<ql::FlatForward>(today(), rate, ql::Actual360()));
}

ql::Handle<ql::Quote> quote(double value)
{
    return ql::Handle<ql::Quote>(make_shared<ql::SimpleQuote>(value));
}

shared_ptr<ql::Exercise> exercise(bool american, int days)
{
    if (american) {
        return make_shared<ql::AmericanExercise>(today(), today() + days);
    }
    return make_shared<ql::EuropeanExercise>(today() + days);
}

shared_ptr<ql::PlainVanillaPayoff> vanilla(bool put, double strike)
{
    return make_shared<ql::PlainVanillaPayoff>(put ? ql::Option::Put : ql::Option::Call, strike);
}

ql::FdmSchemeDesc describe(Scheme scheme)
{
    if (scheme == Scheme::hundsdorfer) {
        return ql::FdmSchemeDesc::Hundsdorfer();
    }
    return scheme == Scheme::douglas ? ql::FdmSchemeDesc::Douglas()
                                     : ql::FdmSchemeDesc::ModifiedCraigSneyd();
}

shared_ptr<ql::BasketPayoff> basket_payoff(const TwoAssets &contract)
{
    if (contract.payoff == Payoff::call_on_maximum) {
        return make_shared<ql::MaxBasketPayoff>(vanilla(false, contract.strike));
    }
    if (contract.payoff == Payoff::exchange) {
        return make_shared<ql::SpreadBasketPayoff>(vanilla(false, 0.0));
    }
    return make_shared<ql::MinBasketPayoff>(vanilla(true, contract.strike));
}

shared_ptr<ql::GeneralizedBlackScholesProcess> process(const TwoAssets &contract, int asset)
{
    const ql::Handle<ql::BlackVolTermStructure> vol(make_shared<ql::BlackConstantVol>(
        today(), ql::NullCalendar(), contract.vol[asset], ql::Actual360()));
    return make_shared<ql::BlackScholesMertonProcess>(quote(contract.spot[asset]), flat(0.0),
                                                      flat(contract.rate), vol);
}

} // namespace

bool available()
{
    return true;
}

double price(const TwoAssets &contract, const Grid &grid)
{
    const bool american = contract.payoff == Payoff::american_put_on_minimum;
    ql::BasketOption option(basket_payoff(contract), exercise(american, contract.days));
    option.setPricingEngine(make_shared<ql::Fd2dBlackScholesVanillaEngine>(
        process(contract, 0), process(contract, 1), contract.correlation, grid.first, grid.second,
        grid.steps, 0, describe(grid.scheme)));
    return option.NPV();
}

double price(const Heston &contract, const Grid &grid)
{
    const auto model = make_shared<ql::HestonModel>(make_shared<ql::HestonProcess>(
        flat(contract.rate), flat(0.0), quote(contract.spot), contract.v0, contract.kappa,
        contract.vbar, contract.xi, contract.correlation));
    ql::VanillaOption option(vanilla(contract.american_put, contract.strike),
                             exercise(contract.american_put, contract.days));
    option.setPricingEngine(make_shared<ql::FdHestonVanillaEngine>(
        model, grid.steps, grid.first, grid.second, 0, describe(grid.scheme)));
    return option.NPV();
}

} // namespace quantlib

#else

#include <stdexcept>

bool quantlib::available()
{
    return false;
}

double quantlib::price(const TwoAssets &, const Grid &)
{
    throw std::runtime_error("built without QuantLib");
}

double quantlib::price(const Heston &, const Grid &)
{
    throw std::runtime_error("built without QuantLib");
}

#endif
