row: a risk of the insurer's register, or one more limit on it
descriptive: true
columns:
  risk: {type: text, required: true, about: The risk's name, aliases: [risk_name, risk_title, risk_event, name, title, risque]}
  category: {type: text, about: "Its kind, such as underwriting or operational", aliases: [risk_category, risk_type]}
  description: {type: text, about: What could happen, aliases: [risk_description]}
  owner: {type: text, about: Who answers for it, aliases: [risk_owner, responsible]}
  likelihood: {type: text, about: "How likely it is, on the insurer's own scale", aliases: [probability]}
  impact: {type: text, about: "How much harm it would do, on the insurer's own scale", aliases: [severity]}
  rating: {type: text, about: "Its rating after controls, on the insurer's own scale", aliases: [residual_risk, residual_score, residual_rating, score]}
  controls: {type: text, about: What holds it in check, aliases: [control, control_description, mitigation, mitigations, response]}
  indicator: {type: text, about: "What the limit measures, in words; the figure's name if empty", aliases: [kri, measure]}
  figure: {type: text, about: "The run's figure that is held to the limit, named as a placeholder is"}
  value: {type: number, about: "The indicator today, where the run does not compute it", aliases: [current_value, actual],
          remedy: &in_words "put a limit in words, such as 10 days, in the column limit"}
  minimum: {type: number, about: The lowest value accepted; 1.5 is a ratio of 150%, aliases: [lower_limit, min], remedy: *in_words}
  maximum: {type: number, about: The highest value accepted, aliases: [upper_limit, max], remedy: *in_words}
  limit: {type: text, about: "A limit in words, which is printed and not tested", aliases: [tolerance, appetite]}
